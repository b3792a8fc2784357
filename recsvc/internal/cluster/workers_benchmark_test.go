package cluster_test

import (
	"fmt"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

// A workload is generated data with 62,000 titles, and 154 ratings a user.
type workload struct{ users, sites int }

// BenchmarkTwoWorkers times a refresh of 16 sites under ordered, by one worker and then by two, and reports their
// peak memory. Each is a process with one core. It needs two cores to itself. Training is not
// shared, and has a large fixed cost, so a smaller audience gains less.
func BenchmarkTwoWorkers(b *testing.B) {
	b.Run("tenth", func(b *testing.B) { compareWorkers(b, workload{users: 16_200, sites: 16}) })
	b.Run("full", func(b *testing.B) { compareWorkers(b, workload{users: 162_000, sites: 16}) })
}

func compareWorkers(b *testing.B, load workload) {
	node, url := startCluster(b, load)
	settings := plans.Defaults()
	settings.Policy = joint.Ordered
	for b.Loop() {
		first := oneCoreWorker(b, url)
		one := measureRefresh(b, node, settings, first)
		two := measureRefresh(b, node, settings, first.restart(b), oneCoreWorker(b, url))

		b.ReportMetric(0, "ns/op")
		b.ReportMetric(first.catchUp.Seconds(), "s/catch-up")
		b.ReportMetric(one.whole.Seconds(), "s/one-worker")
		b.ReportMetric(two.whole.Seconds(), "s/two-workers")
		b.ReportMetric(two.prepare.Seconds(), "s/prepare")
		b.ReportMetric(two.store.Seconds(), "s/store")
		b.ReportMetric(one.whole.Seconds()/two.whole.Seconds(), "speedup")
		two.reportMemory(b)
	}
}

// BenchmarkWorkerMemory reports the peak memory of the worker that trains, and of one that only plans.
// From case to case, either the users of a site change or all users do.
func BenchmarkWorkerMemory(b *testing.B) {
	settings := plans.Defaults()
	settings.Model = "genre" // It is quick, and has no weights that would grow with the data.
	for _, load := range []workload{{40_000, 4}, {160_000, 16}, {160_000, 4}} {
		b.Run(fmt.Sprintf("%d-of-%d-users", load.users/load.sites, load.users), func(b *testing.B) {
			node, url := startCluster(b, load)
			for b.Loop() {
				b.ReportMetric(0, "ns/op")
				measureRefresh(b, node, settings, oneCoreWorker(b, url), oneCoreWorker(b, url)).reportMemory(b)
			}
		})
	}
}

// startCluster returns a node that has the workload, and the address of NATS.
func startCluster(b *testing.B, load workload) (node *client.Client, url string) {
	const titles, ratings, ofUsers = 62_000, 25_000_000, 162_000
	files, data, url := b.TempDir(), b.TempDir(), clustertest.Start(b, 1).URL()
	programtest.Run(b, "generate", files, "--sites", strconv.Itoa(load.sites), "--users", strconv.Itoa(load.users),
		"--titles", strconv.Itoa(titles), "--ratings", strconv.FormatInt(int64(load.users)*ratings/ofUsers, 10))
	programtest.Run(b, "import", "--data", data, files)
	// The node keeps few shortlists, since making them all would take a worker's core.
	node, err := client.New(programtest.Serve(b, "--data", data, "--nats", url, "--no-fill", "--user-memory", "1MB").URL, "")
	if err != nil {
		b.Fatal(err)
	}
	return node, url
}

type worker struct {
	*programtest.Process
	data, url string
	// catchUp is how long it took to fetch the data into an empty folder.
	catchUp time.Duration
}

// oneCoreWorker returns one that has the cluster's data, and has none of the memory that fetching it took.
func oneCoreWorker(b *testing.B, url string) worker {
	w, start := worker{data: b.TempDir(), url: url}, time.Now()
	w = w.start(b, "caught up")
	w.catchUp = time.Since(start)
	w.Interrupt()
	return w.restart(b)
}

func (w worker) restart(b *testing.B) worker { return w.start(b, "working") }

// start returns once the worker has logged a message.
func (w worker) start(b *testing.B, message string) worker {
	cmd := programtest.Command(b, "worker", "--data", w.data, "--nats", w.url, "--log-level", "debug")
	cmd.Env = append(cmd.Env, "GOMAXPROCS=1")
	w.Process = programtest.Start(b, cmd)
	clustertest.Eventually(b, "a worker to be ready", func() error {
		if !strings.Contains(w.Log(), message) {
			return fmt.Errorf("its log does not say %q", message)
		}
		return nil
	})
	return w
}

var anonymousMemory = regexp.MustCompile(`RssAnon:\s*(\d+) kB`)

// megabytes leaves out the store's mapped files, which the system can take back at any time.
func (w worker) megabytes(b *testing.B) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", w.PID()))
	match := anonymousMemory.FindSubmatch(status)
	if match == nil {
		b.Fatalf("a worker's memory cannot be read, which takes Linux and a worker that is running: %v", err)
	}
	kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
	return kibibytes * 1024 / 1e6
}

type measurement struct {
	// whole lasts until the node serves the plan. Its parts prepare and store are the ones that workers do not share.
	whole, prepare, store time.Duration
	// These are the peaks, in megabytes, of the worker that trained and of the other.
	training, planning float64
}

func (m measurement) reportMemory(b *testing.B) {
	b.ReportMetric(m.training, "MB/training-worker")
	b.ReportMetric(m.planning, "MB/planning-worker")
}

// measureRefresh has the workers make a plan, and stops them.
func measureRefresh(b *testing.B, node *client.Client, settings plans.Settings, workers ...worker) (m measurement) {
	peaks, start := make([]float64, len(workers)), time.Now()
	var solved time.Duration
	job, err := client.Post[jobs.Job](b.Context(), node, "/refresh", settings)
	for err == nil && job.State == jobs.Running {
		if job.Progress < refresh.Progress(refresh.Solving, 0) {
			m.prepare = time.Since(start)
		}
		if job.Progress < refresh.Progress(refresh.Storing, 0) {
			solved = time.Since(start)
		}
		for i, w := range workers {
			peaks[i] = max(peaks[i], w.megabytes(b))
		}
		time.Sleep(200 * time.Millisecond) // Asking more often would take time from a worker's core.
		job, err = client.Call[jobs.Job](b.Context(), node, http.MethodGet, "/jobs/"+job.ID)
	}
	if err != nil || job.State != jobs.Succeeded {
		b.Fatalf("the refresh ended as %+v, with error %v", job, err)
	}
	m.whole = time.Since(start)
	m.store = m.whole - solved
	for i, w := range workers {
		w.Interrupt()
		switch {
		case strings.Contains(w.Log(), "task=prepare"):
			m.training = peaks[i]
		case strings.Contains(w.Log(), "task=group-"):
			m.planning = peaks[i]
		default:
			b.Fatal("a worker neither trained nor planned")
		}
	}
	return m
}
