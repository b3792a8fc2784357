package cluster

import (
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
)

// BenchmarkWrites has many clients each write one rating at a time: to a single node's
// store, and through a node and three NATS servers. A new node then applies that log.
func BenchmarkWrites(b *testing.B) {
	const clients, each = 64, 300
	perSecond := func(write func(journal.Write) error) float64 {
		var writing sync.WaitGroup
		start := time.Now()
		for client := range clients {
			writing.Go(func() {
				for i := range each {
					if err := write(rate(strconv.Itoa(client*each+i%10), i)); err != nil {
						b.Error(err)
						return
					}
				}
			})
		}
		writing.Wait()
		return clients * each / time.Since(start).Seconds()
	}
	for b.Loop() {
		alone := emptyStore(b)
		single := perSecond(func(w journal.Write) error {
			_, err := w.Apply(b.Context(), alone)
			return err
		})
		c, _ := connected(b, clustertest.Start(b, 3).URL())
		node := following(b, c)
		clustered := perSecond(func(w journal.Write) error {
			_, err := node.Submit(b.Context(), w)
			return err
		})
		start := time.Now()
		must(b, c.advance(b.Context(), emptyStore(b), clients*each))
		b.ReportMetric(clients*each/time.Since(start).Seconds(), "applied/s")
		state, err := c.logState(b.Context())
		must(b, err)
		b.ReportMetric(float64(state.Bytes)/float64(state.Msgs), "log-B/write")
		b.ReportMetric(single, "single-writes/s")
		b.ReportMetric(clustered, "cluster-writes/s")
		b.ReportMetric(clustered/single, "cluster/single")
	}
}
