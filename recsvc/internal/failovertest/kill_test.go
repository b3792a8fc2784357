package failovertest

import (
	"os/exec"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
)

// slowRefresh searches until its time is up, so that a test can strike in the middle of it.
const slowRefresh = `{"model": "hybrid", "gap": 0, "effort": 1000, "time_limit_seconds": 2}`

// startSlowRefresh returns the id of a job that a worker is solving.
func (n *node) startSlowRefresh() string {
	n.t.Helper()
	job := n.awaitJob(n.refresh(slowRefresh), "solving")
	if job.State != jobs.Running {
		n.t.Fatalf("the refresh ended too soon: %+v", job)
	}
	return job.ID
}

func TestLosingTheLogsLeader(t *testing.T) {
	t.Parallel()
	for name, command := range map[string]func(*testing.T) func() *exec.Cmd{
		"shut down": func(*testing.T) func() *exec.Cmd { return nil },
		"killed":    func(t *testing.T) func() *exec.Cmd { return clustertest.Self(t) },
		"Debian's server killed": func(t *testing.T) func() *exec.Cmd {
			program := catalogtest.Program(t, "nats-server", "nats-server")
			return func() *exec.Cmd { return exec.Command(program) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, clustertest.Options{Nodes: 3, Command: command(t)})
			a, b := d.node(), d.node()
			d.worker()
			load := startLoad(t, []*node{a, b})

			leader := d.nats.Leader(logStream)
			job := a.startSlowRefresh()
			d.nats.Stop(leader)
			load.awaitProgress()
			b.awaitSecondPlan(job)
			late := d.node() // It has only two servers to catch up from.
			d.nats.Restart(leader)
			load.finish(a, b, late)
		})
	}
}

func TestKillingTheNodeThatTookTheRefresh(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{Nodes: 3})
	doomed, survivor := d.node(), d.node()
	d.worker()
	load := startLoad(t, []*node{survivor}, doomed)

	job := doomed.startSlowRefresh()
	doomed.Kill()
	survivor.awaitSecondPlan(job)
	load.awaitProgress()
	load.finish(survivor, d.nodeOn(doomed.data))
}

func TestKillingAWorkerInMidJob(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{Nodes: 3})
	a, b := d.node(), d.node()
	worker := d.worker()
	load := startLoad(t, []*node{a, b})

	job := a.startSlowRefresh()
	worker.Kill()
	if plan := a.plan(); plan != "1" {
		t.Fatalf("plan %s was made before the only worker was killed", plan)
	}
	d.worker()
	b.awaitSecondPlan(job)
	load.finish(a, b)
}
