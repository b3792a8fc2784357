package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

// A refreshingNode is a node with a connection of its own.
type refreshingNode struct {
	*app.App
	*Node
	t *testing.T
}

func runUntilStopped(t *testing.T, work func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { work(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// idleNode does not follow the log until it is told to.
func idleNode(t *testing.T, url string) refreshingNode {
	c, _ := connected(t, url)
	st := emptyStore(t)
	node, err := Join(t.Context(), c, st)
	must(t, err)
	svc, err := app.New(st, app.Options{Cluster: node})
	must(t, err)
	return refreshingNode{svc, node, t}
}

func (n refreshingNode) follow() refreshingNode {
	runUntilStopped(n.t, func(ctx context.Context) { n.Follow(ctx, n.Service) })
	return n
}

func nodeWithSample(t *testing.T, url string) refreshingNode {
	n, dir := idleNode(t, url).follow(), t.TempDir()
	must(t, sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 200, Ratings: 1500, Sites: 3}, 1))
	_, err := n.Import(t.Context(), []string{dir}, loaders.Options{})
	must(t, err)
	return n
}

func startWorker(t *testing.T, url string) {
	c, _ := connected(t, url)
	startWorkerOn(t, c)
}

func startWorkerOn(t *testing.T, c *Cluster) (stop func()) {
	st := emptyStore(t)
	return runUntilStopped(t, func(ctx context.Context) {
		if err := Work(ctx, c, st); err != nil && ctx.Err() == nil {
			t.Error(err)
		}
	})
}

func quick() plans.Settings {
	s := plans.Defaults()
	s.Model, s.Effort = "genre", 0.02
	return s
}

// unending searches until it is stopped.
func unending() plans.Settings {
	s := quick()
	s.Gap, s.Effort = 0, 1e6
	return s
}

func (n refreshingNode) start(settings plans.Settings) string {
	n.t.Helper()
	job, err := n.Refresher.Start(settings)
	must(n.t, err)
	return job.ID
}

// await waits until a job has ended or, if one is given, is in a stage.
func (n refreshingNode) await(id, stage string) (job jobs.Job) {
	n.t.Helper()
	clustertest.Eventually(n.t, "job "+id, func() (err error) {
		if job, err = n.Jobs.Get(context.Background(), id); err == nil && job.State == jobs.Running && job.Stage != stage {
			err = fmt.Errorf("it is %+v", job)
		}
		return err
	})
	return job
}

func (n refreshingNode) awaitPlan(id, want string) {
	n.t.Helper()
	job := n.await(id, "")
	if plan, err := n.Plan(); job.State != jobs.Succeeded || job.Plan != want || job.Progress != 1 || plan.ID != want {
		n.t.Fatalf("the job is %+v and the plan %q, with error %v; want plan %s", job, plan.ID, err, want)
	}
}

// awaitNothingLeft waits until NATS holds no task and no object of a refresh.
func (n refreshingNode) awaitNothingLeft() {
	n.t.Helper()
	clustertest.Eventually(n.t, "the tasks and objects to go", func() error {
		// The client's own List never returns if the last object is purged just as it begins.
		parts, err := n.cluster.opened.Load().parts(n.t.Context(), refreshBlobs)
		if err != nil {
			return err
		}
		if len(parts) > 0 {
			return errors.New("there is " + parts[0].blob)
		}
		queue, err := n.cluster.js.Stream(n.t.Context(), n.cluster.queueStream())
		if err == nil && queue.CachedInfo().State.Msgs > 0 {
			err = fmt.Errorf("there are %d tasks", queue.CachedInfo().State.Msgs)
		}
		return err
	})
}

func TestLifeOfARefresh(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]func(*testing.T) clustertest.Options{
		"embedded": func(*testing.T) clustertest.Options { return clustertest.Options{} },
		"Debian's server": func(t *testing.T) clustertest.Options {
			program := catalogtest.Program(t, "nats-server", "nats-server")
			return clustertest.Options{Command: func() *exec.Cmd { return exec.Command(program) }}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := clustertest.StartWith(t, options(t)).URL()
			a, b := nodeWithSample(t, url), idleNode(t, url)

			first := a.start(quick())
			if job, err := b.Jobs.Get(context.Background(), first); err != nil || job.Stage != waitingStage {
				t.Errorf("with no worker, another node has %+v and error %v", job, err)
			}
			if _, err := b.Refresher.Start(quick()); !errors.Is(err, refusal.ErrConflict) {
				t.Errorf("a second refresh got %v, want a conflict", err)
			}
			startWorker(t, url)
			a.awaitPlan(first, "1")
			if job, _ := b.Jobs.Get(context.Background(), first); job.State != jobs.Running || job.Plan != "" {
				t.Errorf("a node that does not serve the plan yet reports %+v", job)
			}
			b.follow().awaitPlan(first, "1")
			if _, err := b.Jobs.Cancel(t.Context(), first); !errors.Is(err, refusal.ErrConflict) {
				t.Errorf("cancelling a job that has succeeded got %v, want a conflict", err)
			}
			a.awaitNothingLeft()

			second := a.start(unending())
			a.await(second, refresh.Solving)
			if busy, err := a.cluster.refreshing(t.Context()); err != nil || !busy {
				t.Errorf("while it solves, refreshing is %v, with error %v", busy, err)
			}
			if job, err := b.Jobs.Cancel(t.Context(), second); err != nil || job.State != jobs.Cancelled {
				t.Fatalf("cancelling got %+v and error %v", job, err)
			}
			a.awaitNothingLeft()

			doomed := quick()
			doomed.Model = models.Given
			if job := a.await(b.start(doomed), ""); job.State != jobs.Failed || !strings.Contains(job.Error, "no scores to plan for") {
				t.Errorf("with no scores the job is %+v", job)
			}
			b.awaitPlan(b.start(quick()), "2")
			if busy, err := a.cluster.refreshing(t.Context()); err != nil || busy || len(a.Jobs.List(context.Background())) != 4 {
				t.Errorf("at the end refreshing is %v, with error %v, and the jobs are %+v", busy, err, a.Jobs.List(context.Background()))
			}
		})
	}
}

// A worker stops after each task's result is recorded, and before it queues what follows.
func TestNoHandOverIsLost(t *testing.T) {
	t.Parallel()
	for _, last := range []task{prepareTask, groupTask(2), assembleTask} {
		t.Run(string(last), func(t *testing.T) {
			t.Parallel()
			url := clustertest.Start(t, 1).URL()
			n := nodeWithSample(t, url)
			id, bench := n.start(quick()), &workbench{cluster: n.cluster, store: emptyStore(t)}
			queue, err := n.cluster.js.Stream(t.Context(), n.cluster.queueStream())
			must(t, err)
			must(t, queue.Purge(t.Context()))
			r := n.cluster.refreshes.note(nil, 0).newest()
			for _, step := range []task{prepareTask, coWatchingTask, groupTask(0), groupTask(1), groupTask(2), assembleTask} {
				r, err = bench.do(t.Context(), r, step)
				if must(t, err); step == last {
					break
				}
			}
			must(t, n.cluster.enqueue(t.Context(), r.Number, "again", last))
			startWorker(t, url)
			n.awaitPlan(id, "1")
			n.awaitNothingLeft()
		})
	}
}

func TestOnlyTheWorkerThatTrainsHoldsEveryUser(t *testing.T) {
	t.Parallel()
	n := nodeWithSample(t, clustertest.Start(t, 1).URL())
	id := n.start(quick())
	trainer, other := &workbench{cluster: n.cluster, store: emptyStore(t)}, &workbench{cluster: n.cluster, store: emptyStore(t)}
	r, err := trainer.do(t.Context(), n.cluster.refreshes.note(nil, 0).newest(), prepareTask)
	must(t, err)
	_, err = n.Import(t.Context(), []string{laterSample(t)}, loaders.Options{}) // It is for the next plan.
	must(t, err)
	for _, step := range []task{coWatchingTask, groupTask(0), groupTask(1), groupTask(2)} {
		r, err = other.do(t.Context(), r, step)
		must(t, err)
	}
	if other.held.input != nil || other.held.planner != nil {
		t.Error("the worker that did not train has read every user")
	}
	_, groups, co, err := other.gather(t.Context(), r)
	must(t, err)
	for i, g := range r.Work.Groups {
		want, err := trainer.planGroup(t.Context(), r, g)
		must(t, err)
		got := groups[i].Sites[0]
		got.SolveSeconds = want.Sites[0].SolveSeconds
		if asJSON(t, got) != asJSON(t, want.Sites[0]) {
			t.Errorf("group %d is %+v, and by the worker that trained %+v", g, got, want.Sites[0])
		}
	}
	want, err := trainer.countCoWatching(t.Context(), r)
	if must(t, err); asJSON(t, co) != asJSON(t, want) {
		t.Error("the two workers count different co-watching")
	}
	_, err = other.do(t.Context(), r, assembleTask)
	must(t, err)
	n.awaitPlan(id, "1")
}

// laterSample has other ratings by the users of [nodeWithSample].
func laterSample(t *testing.T) string {
	dir := t.TempDir()
	must(t, sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 200, Ratings: 1500}, 2))
	return dir
}

func asJSON[T any](t *testing.T, value T) string {
	data, err := json.Marshal(value)
	must(t, err)
	return string(data)
}

func TestWorkerQueuesWhatIsMissing(t *testing.T) {
	t.Parallel()
	url := clustertest.Start(t, 1).URL()
	n := nodeWithSample(t, url)
	id := n.start(quick())
	queue, err := n.cluster.js.Stream(t.Context(), n.cluster.queueStream())
	must(t, err)
	must(t, queue.Purge(t.Context()))
	startWorker(t, url)
	n.awaitPlan(id, "1")
}

func TestTaskThatIsNeverFinishedFailsTheJob(t *testing.T) {
	t.Parallel()
	url := clustertest.Start(t, 1).URL()
	n := nodeWithSample(t, url)
	id := n.start(quick())
	queue, err := n.cluster.openQueue(t.Context())
	must(t, err)
	for range mostAttempts {
		m, err := queue.Next()
		must(t, err)
		must(t, m.Nak())
	}
	startWorker(t, url)
	if job := n.await(id, ""); job.State != jobs.Failed || !strings.Contains(job.Error, "task prepare was handed out 5 times") {
		t.Errorf("the job is %+v", job)
	}
	n.awaitNothingLeft()
}

// A logWatch is a log's destination that notes whether any line has matched.
type logWatch struct {
	pattern *regexp.Regexp
	seen    atomic.Bool
}

func (w *logWatch) Write(line []byte) (int, error) {
	if w.pattern.Match(line) {
		w.seen.Store(true)
	}
	return len(line), nil
}

func (w *logWatch) check() error {
	if !w.seen.Load() {
		return fmt.Errorf("no line of the log matches %s", w.pattern)
	}
	return nil
}

func TestStoppedWorkerLeavesNoHalfSolvedGroup(t *testing.T) {
	t.Parallel()
	url := clustertest.Start(t, 1).URL()
	n := nodeWithSample(t, url)
	c, _ := connected(t, url)
	groupBegun := &logWatch{pattern: regexp.MustCompile(`"task begun".* task=group-`)}
	c.log = slog.New(slog.NewTextHandler(groupBegun, &slog.HandlerOptions{Level: slog.LevelDebug}))
	stop := startWorkerOn(t, c)
	id := n.start(unending())
	clustertest.Eventually(t, "the worker to begin a group", groupBegun.check)
	stop()
	if job := n.await(id, waitingStage); job.State != jobs.Running {
		t.Fatalf("with its only worker stopped, the job is %+v", job)
	}
	records, err := n.cluster.readRefreshes(t.Context())
	must(t, err)
	r := records.newest()
	if len(r.Work.Groups) != 3 {
		t.Fatalf("the groups are %v, want one for each of the three sites", r.Work.Groups)
	}
	for _, g := range r.Work.Groups {
		if r.done(groupTask(g)) {
			t.Errorf("group %d was handed in, though its search cannot have ended", g)
		}
	}
}

// A solver that is interrupted returns its best plan so far, and no error.
func TestInterruptedStepIsNeitherDoneNorFatal(t *testing.T) {
	t.Parallel()
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	for _, stepErr := range []error{nil, errors.New("cut short")} {
		err := judge(interrupted, stepErr)
		if _, fatal := errors.AsType[failure](err); fatal || !errors.Is(err, context.Canceled) {
			t.Errorf("a step that returned %v was judged as %v", stepErr, err)
		}
	}
}

func TestRefreshSurvivesTheLossOfEachLeader(t *testing.T) {
	t.Parallel()
	for _, stream := range []string{"RECSVC_TASKS", "KV_recsvc_state", "OBJ_recsvc_objects"} {
		t.Run(stream, func(t *testing.T) {
			t.Parallel()
			nats := clustertest.Start(t, 3)
			n, settings := nodeWithSample(t, nats.URL()), unending()
			startWorker(t, nats.URL())
			settings.TimeLimit = 0.5
			leader, id := nats.Leader(stream), n.start(settings)
			n.await(id, refresh.Solving)
			nats.Stop(leader)
			n.awaitPlan(id, "1")
		})
	}
}

func TestCutOffNodeListsJobsAndStartsNone(t *testing.T) {
	t.Parallel()
	nats := clustertest.Start(t, 1)
	proxy := nats.Proxy()
	n := idleNode(t, proxy.URL()).follow()
	id := n.start(quick())
	proxy.Cut()
	clustertest.Eventually(t, "the node to be cut off", func() error {
		if n.Status().Connected {
			return errors.New("it is connected")
		}
		return nil
	})
	_, starting := n.Refresher.Start(quick())
	_, cancelling := n.Jobs.Cancel(t.Context(), id)
	if jobs := n.Jobs.List(context.Background()); !errors.Is(starting, refusal.ErrUnavailable) || !errors.Is(cancelling, refusal.ErrUnavailable) || len(jobs) != 1 || jobs[0].ID != id {
		t.Errorf("starting got %v, cancelling %v, and the jobs are %+v", starting, cancelling, jobs)
	}
}
