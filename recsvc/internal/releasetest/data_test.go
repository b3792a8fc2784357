package releasetest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestStoreOpensWhole(t *testing.T) {
	t.Parallel()
	checkData(t, serve(t, unpack(t, "store.zip")))
}

func TestBackupRestoresWhole(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	programtest.Run(t, "restore", "--data", data, "testdata/store.backup")
	checkData(t, serve(t, data))
}

func TestNewNodeAppliesTheLog(t *testing.T) {
	t.Parallel()
	checkCluster(t, "log.zip", t.TempDir())
}

func TestNewNodeLoadsTheSnapshot(t *testing.T) {
	t.Parallel()
	checkCluster(t, "shortened-log.zip", t.TempDir())
}

func TestUpgradedNodeCatchesUp(t *testing.T) {
	t.Parallel()
	checkCluster(t, "log.zip", unpack(t, "node.zip"))
}

// serve returns a server that is ready. It starts no fill, since the fixtures' edge server is gone.
func serve(t *testing.T, data string, flags ...string) *programtest.Server {
	t.Helper()
	server := programtest.Serve(t, append([]string{"--data", data, "--no-fill"}, flags...)...)
	awaitReady(t, server)
	return server
}

func awaitReady(t *testing.T, server *programtest.Server) {
	t.Helper()
	clustertest.Eventually(t, "the server to be ready", func() error {
		if status, answer := send(t, http.MethodGet, server.URL+"/readyz", nil); status != http.StatusOK {
			return fmt.Errorf("it answers %d %s", status, answer)
		}
		return nil
	})
}

// checkCluster runs a node on a data folder and a new worker, on a NATS server with the release's streams.
func checkCluster(t *testing.T, natsArchive, data string) {
	t.Helper()
	nats := clustertest.StartWith(t, clustertest.Options{StoreDir: unpack(t, natsArchive)})
	server := serve(t, data, "--nats", nats.URL())
	programtest.Worker(t, "--nats", nats.URL())
	checkAnswers(t, server, "jobs.json")
	checkData(t, server)
}

// checkData checks that a server has all of the release's data, and can carry on from it.
func checkData(t *testing.T, server *programtest.Server) {
	t.Helper()
	checkExport(t, server)
	checkAnswers(t, server, "answers.json")
	if plan := refresh(t, server); plan != "6" {
		t.Errorf("a refresh made plan %q, want 6", plan)
	}
}

// refresh returns the id of a new plan, which has the settings of the one in service.
func refresh(t *testing.T, server *programtest.Server) string {
	t.Helper()
	var job struct{ ID, State, Plan string }
	status, answer := send(t, http.MethodPost, server.URL+"/refresh", nil)
	if status != http.StatusAccepted {
		t.Fatalf("POST /refresh: got %d %s", status, answer)
	}
	check(t, json.Unmarshal(answer, &job))
	clustertest.Eventually(t, "the refresh to end", func() error {
		_, answer = send(t, http.MethodGet, server.URL+"/jobs/"+job.ID, nil)
		check(t, json.Unmarshal(answer, &job))
		if job.State == "running" {
			return fmt.Errorf("it stands at %s", answer)
		}
		return nil
	})
	if job.State != "succeeded" {
		t.Fatalf("the refresh ended as %s", answer)
	}
	return job.Plan
}
