package cluster_test

import (
	"errors"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

// BenchmarkTwoWorkers times a refresh of 16 generated sites by one worker and then by two.
// Each is a process with one core. It needs two cores to itself. Training is not
// shared, and has a large fixed cost, so a smaller audience gains less.
func BenchmarkTwoWorkers(b *testing.B) {
	for _, c := range []struct {
		name, model            string
		users, titles, ratings int
	}{
		{"25M-hybrid", "hybrid", 162_000, 62_000, 25_000_000},
		{"3M-hybrid", "hybrid", 160_000, 2_000, 3_200_000},
		{"320K-hybrid", "hybrid", 16_000, 2_000, 320_000},
		{"320K-genre", "genre", 16_000, 2_000, 320_000},
	} {
		b.Run(c.name, func(b *testing.B) { compareWorkers(b, c.model, c.users, c.titles, c.ratings) })
	}
}

func compareWorkers(b *testing.B, model string, users, titles, ratings int) {
	const sites = 16
	settings := plans.Defaults()
	settings.Model = model
	files, data, url := b.TempDir(), b.TempDir(), clustertest.Start(b, 1).URL()
	programtest.Run(b, "generate", files, "--sites", strconv.Itoa(sites), "--users", strconv.Itoa(users), "--titles", strconv.Itoa(titles), "--ratings", strconv.Itoa(ratings))
	programtest.Run(b, "import", "--data", data, files)
	node, err := client.New(programtest.Serve(b, "--data", data, "--nats", url, "--no-fill").URL, "")
	if err != nil {
		b.Fatal(err)
	}

	var whole, prepare [2]time.Duration
	for b.Loop() {
		var workers []*programtest.Process
		for i := range whole {
			start := time.Now()
			if workers = append(workers, oneCoreWorker(b, url)); i == 0 {
				b.ReportMetric(time.Since(start).Seconds(), "s/catch-up")
			}
			took, prepared := timeRefresh(b, node, settings)
			whole[i], prepare[i] = whole[i]+took, prepare[i]+prepared
		}
		for _, worker := range workers {
			worker.Interrupt()
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(whole[0].Seconds()/float64(b.N), "s/one-worker")
	b.ReportMetric(whole[1].Seconds()/float64(b.N), "s/two-workers")
	b.ReportMetric(prepare[0].Seconds()/float64(b.N), "s/prepare")
	b.ReportMetric(whole[0].Seconds()/whole[1].Seconds(), "speedup")
}

// oneCoreWorker returns once the worker has the cluster's data.
func oneCoreWorker(b *testing.B, url string) *programtest.Process {
	cmd := programtest.Command(b, "worker", "--data", b.TempDir(), "--nats", url, "--log-level", "debug")
	cmd.Env = append(cmd.Env, "GOMAXPROCS=1")
	worker := programtest.Start(b, cmd)
	clustertest.Eventually(b, "a worker to fetch the data", func() error {
		if !strings.Contains(worker.Log(), "caught up") {
			return errors.New("its log does not say that it has")
		}
		return nil
	})
	return worker
}

// timeRefresh returns how long it takes until the node serves the plan, and until the sites can be shared out.
func timeRefresh(b *testing.B, node *client.Client, settings plans.Settings) (whole, prepare time.Duration) {
	start := time.Now()
	job, err := client.Post[jobs.Job](b.Context(), node, "/refresh", settings)
	for err == nil && job.State == jobs.Running {
		if job.Progress < refresh.Progress(refresh.Solving, 0) {
			prepare = time.Since(start)
		}
		time.Sleep(100 * time.Millisecond)
		job, err = client.Call[jobs.Job](b.Context(), node, http.MethodGet, "/jobs/"+job.ID)
	}
	if err != nil || job.State != jobs.Succeeded {
		b.Fatalf("the refresh ended as %+v, with error %v", job, err)
	}
	return time.Since(start), prepare
}
