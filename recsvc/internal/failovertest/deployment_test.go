package failovertest

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

const logStream, leaseBucket = "RECSVC_LOG", "recsvc_leases"

func TestMain(m *testing.M) {
	clustertest.ServeIfAsked()
	// These tests mostly wait for elections and leases, so more can run at once than there are cores.
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	os.Exit(programtest.Main(m))
}

var smallSample = sample.Size{Users: 120, Titles: 200, Ratings: 3000, Sites: 4, Days: 10, Drift: sample.UsualDrift}

// writeSample returns a new folder of input files.
func writeSample(t *testing.T) string {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, smallSample, 1))
	return dir
}

// singleStore returns a single node's data folder, which has the sample and plan 1.
func singleStore(t *testing.T) string {
	data := t.TempDir()
	programtest.Run(t, "import", "--data", data, writeSample(t))
	programtest.Run(t, "refresh", "--data", data, "--model", "genre", "--effort", "0.1")
	return data
}

// A deployment starts the processes of one cluster.
type deployment struct {
	t     *testing.T
	nats  *clustertest.NATS
	flags []string // how a process reaches NATS
}

// emptyDeployment starts NATS and nothing else.
func emptyDeployment(t *testing.T, options clustertest.Options) deployment {
	nats := clustertest.StartWith(t, options)
	return deployment{t: t, nats: nats, flags: []string{"--nats", nats.URL()}}
}

// deploy starts NATS and moves a [singleStore] into it.
func deploy(t *testing.T, options clustertest.Options) deployment {
	d := emptyDeployment(t, options)
	programtest.Run(t, d.join(singleStore(t))...)
	return d
}

// join returns the command line that moves a data folder in.
func (d deployment) join(data string) []string {
	return append([]string{"join", "--data", data}, d.flags...)
}

// through returns the deployment for processes that reach NATS by way of a proxy.
func (d deployment) through(proxy *clustertest.Proxy) deployment {
	d.flags = []string{"--nats", proxy.URL()}
	return d
}

// node starts a serving node on an empty folder, and waits until it has a plan.
func (d deployment) node(flags ...string) *node {
	d.t.Helper()
	n := d.nodeOn(d.t.TempDir(), flags...)
	n.awaitReady()
	return n
}

// nodeOn starts a serving node, and waits only until it listens.
func (d deployment) nodeOn(data string, flags ...string) *node {
	d.t.Helper()
	return &node{t: d.t, data: data, Server: programtest.Serve(d.t, slices.Concat(d.flags, []string{"--data", data}, flags)...)}
}

func (d deployment) worker() *programtest.Process { return programtest.Worker(d.t, d.flags...) }

// readFiles returns the text of each file in a folder.
func readFiles(t *testing.T, dir string) map[string]string {
	entries, err := os.ReadDir(dir)
	check(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		check(t, err)
		files[entry.Name()] = string(text)
	}
	return files
}

// writeFiles returns a new folder that holds the files.
func writeFiles(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return dir
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
