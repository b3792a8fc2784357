package failovertest

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// wantRefusal runs recsvc, which must fail with a message that holds cause. It returns all that was printed.
func wantRefusal(t *testing.T, cause string, args ...string) string {
	t.Helper()
	_, err := programtest.Output(programtest.Command(t, args...))
	if err == nil {
		t.Fatalf("%v succeeded", args)
	}
	_, printed, _ := strings.Cut(err.Error(), "\n") // The first line repeats the command.
	if !strings.Contains(printed, cause) {
		t.Errorf("want a refusal that says %q, got %v", cause, err)
	}
	return printed
}

func servedAlone(t *testing.T, data string) map[string]string {
	single := &node{t: t, Server: programtest.Serve(t, "--data", data)}
	defer single.Kill()
	return single.contents()
}

func TestMovingAStoreInAndOut(t *testing.T) {
	t.Parallel()
	d, first, second := emptyDeployment(t, clustertest.Options{Nodes: 3}), singleStore(t), singleStore(t)
	want, untouched := servedAlone(t, first), servedAlone(t, second)

	programtest.Run(t, d.join(first)...)
	programtest.Run(t, d.join(first)...) // Repeating it does no harm.
	n := d.node()
	wantEqual(t, "a new node", n.contents(), want)

	wantRefusal(t, "already", d.join(second)...)
	wantRefusal(t, "already", append([]string{"serve", "--listen", "127.0.0.1:0", "--data", second}, d.flags...)...)
	wantEqual(t, "the refused store", servedAlone(t, second), untouched)
	wantRefusal(t, "cluster", "import", "--data", first, writeSample(t))
	want = wantSameData(t, n, d.nodeOn(first))

	backup, restored := t.TempDir()+"/backup", t.TempDir()
	programtest.Run(t, "backup", "--server", n.URL, backup)
	programtest.Run(t, "restore", "--data", restored, backup)
	wantEqual(t, "the restored store", servedAlone(t, restored), want)
	programtest.Run(t, "refresh", "--data", restored, "--model", "genre")
}

func TestAFolderKeepsToItsCluster(t *testing.T) {
	t.Parallel()
	d, data := emptyDeployment(t, clustertest.Options{}), singleStore(t)
	n := d.nodeOn(data) // This moves the store in, as join does.
	wantSameData(t, n, d.node())
	n.Kill()
	wantRefusal(t, "another cluster", deploy(t, clustertest.Options{}).join(data)...)
}

func TestTwoClustersShareOneNATS(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{})
	usual, other := d.node(), d.nodeOn(singleStore(t), "--nats-name", "other")
	token := other.write("stranger")
	usual.write("last")
	check(t, usual.get("/users/stranger").want(http.StatusNotFound))
	check(t, usual.send(http.MethodGet, "/recommend?user=1", "", token).want(http.StatusBadRequest))
}

func TestNodesCatchUpFromASnapshotAndTheStream(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{})
	proxy := d.nats.Proxy()
	keeper := d.node("--snapshot-every", "1s")
	log, err := d.nats.JetStream().Stream(t.Context(), logStream)
	check(t, err)
	// purge writes until the stream has lost every entry that it holds now.
	written := 0
	purge := func() {
		info, err := log.Info(t.Context())
		check(t, err)
		last := info.State.LastSeq
		clustertest.Eventually(t, "the stream to be purged", func() error {
			written++
			keeper.write(fmt.Sprint("new", written))
			if info, err = log.Info(t.Context()); err == nil && info.State.FirstSeq <= last+1 {
				err = fmt.Errorf("it holds entries %d to %d", info.State.FirstSeq, info.State.LastSeq)
			}
			return err
		})
	}

	const noSnapshots = "--snapshot-every=0"
	stopped, cutOff := d.node(noSnapshots), d.through(proxy).node(noSnapshots)
	stopped.Kill()
	proxy.Cut()
	check(t, keeper.send(http.MethodDelete, "/users/7", "", "").want(http.StatusNoContent))
	purge()
	purge()

	load := startLoad(t, []*node{keeper, cutOff})
	proxy.Restore()
	returned, fresh := d.nodeOn(stopped.data, noSnapshots), d.node(noSnapshots)
	d.worker()
	job := keeper.refresh("")
	keeper.awaitSecondPlan(job)
	load.finish(keeper, cutOff, returned, fresh)
	check(t, cutOff.get("/users/7").want(http.StatusNotFound))
}
