package failovertest

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
)

// A load writes and reads until it is stopped. Each write is a new user's rating.
type load struct {
	t       *testing.T
	ctx     context.Context
	cancel  context.CancelFunc
	clients sync.WaitGroup

	mu           sync.Mutex
	acknowledged []string // users
	reads        int
}

// startLoad writes through all the nodes, and reads from the survivors, where no read may fail.
func startLoad(t *testing.T, survivors []*node, doomed ...*node) *load {
	l := &load{t: t}
	l.ctx, l.cancel = context.WithCancel(t.Context())
	t.Cleanup(l.stop)
	for i, n := range slices.Concat(survivors, doomed) {
		l.repeat(func(count int) { l.write(n, fmt.Sprintf("writer%d-%d", i, count), slices.Contains(doomed, n)) })
	}
	for _, n := range survivors {
		l.repeat(func(count int) { l.read(n, 1+count%smallSample.Users) })
	}
	l.awaitProgress()
	return l
}

func (l *load) repeat(request func(count int)) {
	l.clients.Go(func() {
		for count := 0; l.ctx.Err() == nil && !l.t.Failed(); count++ {
			request(count)
			time.Sleep(15 * time.Millisecond) // The processes under test need the cores.
		}
	})
}

func (l *load) write(n *node, user string, mayBeDead bool) {
	switch r := n.rate(user); {
	case r.status == http.StatusOK:
		l.mu.Lock()
		defer l.mu.Unlock()
		l.acknowledged = append(l.acknowledged, user)
	case r.status == http.StatusServiceUnavailable, r.status == 0 && mayBeDead, l.ctx.Err() != nil:
	default:
		l.t.Errorf("a write got %d %s, want 200 or 503", r.status, r.body)
	}
}

func (l *load) read(n *node, user int) {
	if r := n.get(fmt.Sprint("/recommend?user=", user)); (r.status != http.StatusOK || !strings.Contains(r.body, `"title_id"`)) && l.ctx.Err() == nil {
		l.t.Errorf("a read got %d %s", r.status, r.body)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.reads++
}

func (l *load) counts() (writes, reads int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.acknowledged), l.reads
}

// awaitProgress waits for 20 more acknowledged writes, and as many reads.
func (l *load) awaitProgress() {
	l.t.Helper()
	writesBefore, readsBefore := l.counts()
	clustertest.Eventually(l.t, "writes and reads", func() error {
		if l.t.Failed() {
			l.t.FailNow()
		}
		if writes, reads := l.counts(); writes < writesBefore+20 || reads < readsBefore+20 {
			return fmt.Errorf("%d writes and %d reads were answered", writes-writesBefore, reads-readsBefore)
		}
		return nil
	})
}

func (l *load) stop() {
	l.cancel()
	l.clients.Wait()
}

// finish stops the load, and holds the nodes to the same data, with every acknowledged write in it.
func (l *load) finish(nodes ...*node) {
	l.t.Helper()
	l.awaitProgress()
	l.stop()
	ratings := wantSameData(l.t, nodes...)["ratings.csv"]
	lost := slices.DeleteFunc(slices.Clone(l.acknowledged), func(user string) bool { return strings.Contains(ratings, "\n"+user+",1,4,") })
	if len(lost) > 0 {
		l.t.Errorf("%d of %d acknowledged writes are lost, first that of %s", len(lost), len(l.acknowledged), lost[0])
	}
	l.t.Logf("%d writes were acknowledged, and %d reads answered", len(l.acknowledged), l.reads)
}
