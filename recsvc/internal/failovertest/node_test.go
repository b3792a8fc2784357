package failovertest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

const tokenHeader, staleHeader = "Recsvc-Token", "Recsvc-Stale"

// A node is a running recsvc serve, as its clients see it.
type node struct {
	*programtest.Server
	t    *testing.T
	data string
}

// A reply is an answer, or with status 0 the reason that there was none.
type reply struct {
	status int
	header http.Header
	body   string
}

// want returns an error unless the reply has this status.
func (r reply) want(status int) error {
	if r.status != status {
		return fmt.Errorf("got %d %.300s, want %d", r.status, r.body, status)
	}
	return nil
}

// send may be called from any goroutine. The token may be empty.
func (n *node) send(method, path, body, token string) reply {
	request, err := http.NewRequest(method, n.URL+path, strings.NewReader(body))
	if err != nil {
		return reply{body: err.Error()}
	}
	if token != "" {
		request.Header.Set(tokenHeader, token)
	}
	response, err := programtest.Client.Do(request)
	if err != nil {
		return reply{body: err.Error()}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return reply{body: err.Error()}
	}
	return reply{response.StatusCode, response.Header, string(text)}
}

func (n *node) get(path string) reply { return n.send(http.MethodGet, path, "", "") }

// rate has a user rate title 1.
func (n *node) rate(user string) reply {
	return n.send(http.MethodPost, "/ratings", fmt.Sprintf(`{"user_id": %q, "title_id": "1", "rating": 4}`, user), "")
}

func decode[T any](t *testing.T, r reply, status int) (body T) {
	t.Helper()
	check(t, r.want(status))
	check(t, json.Unmarshal([]byte(r.body), &body))
	return body
}

// await repeats a request until it gets a 200, and returns that reply.
func (n *node) await(what string, request func() reply) (r reply) {
	n.t.Helper()
	clustertest.Eventually(n.t, what, func() error {
		r = request()
		return r.want(http.StatusOK)
	})
	return r
}

func (n *node) awaitReady() {
	n.t.Helper()
	n.await("a node to be ready", func() reply { return n.get("/readyz") })
}

// write repeats a user's rating until it is acknowledged, and returns its token.
func (n *node) write(user string) string {
	n.t.Helper()
	return n.await("a write", func() reply { return n.rate(user) }).header.Get(tokenHeader)
}

// awaitToken waits until the node has applied a write.
func (n *node) awaitToken(token string) {
	n.t.Helper()
	n.await("a node to reach "+token, func() reply { return n.send(http.MethodGet, "/recommend?user=1", "", token) })
}

// refresh starts a job and returns its id.
func (n *node) refresh(settings string) string {
	n.t.Helper()
	return decode[jobs.Job](n.t, n.send(http.MethodPost, "/refresh", settings, ""), http.StatusAccepted).ID
}

// awaitJob waits until a job has ended or, if any are given, is in one of these stages.
func (n *node) awaitJob(id string, stages ...string) (job jobs.Job) {
	n.t.Helper()
	clustertest.Eventually(n.t, "job "+id, func() error {
		r := n.get("/jobs/" + id)
		if err := r.want(http.StatusOK); err != nil {
			return err
		}
		if job = decode[jobs.Job](n.t, r, http.StatusOK); job.State == jobs.Running && !slices.Contains(stages, job.Stage) {
			return fmt.Errorf("it is %+v", job)
		}
		return nil
	})
	return job
}

// awaitSecondPlan waits until a cluster's first refresh has succeeded, and holds the node to serving its plan.
func (n *node) awaitSecondPlan(jobID string) {
	n.t.Helper()
	const plan = "2"
	if job := n.awaitJob(jobID); job.State != jobs.Succeeded || job.Plan != plan {
		n.t.Fatalf("the refresh ended as %+v, want plan %s", job, plan)
	}
	if got := n.plan(); got != plan {
		n.t.Fatalf("plan %s is in service after the job that made plan %s", got, plan)
	}
}

// plan returns the id of the plan that answers.
func (n *node) plan() string {
	n.t.Helper()
	return decode[lists.Answer](n.t, n.get("/recommend?user=1"), http.StatusOK).Plan
}

// contents returns the node's data as exported files, and its plans and some lists by their paths.
func (n *node) contents() map[string]string {
	n.t.Helper()
	dir := n.t.TempDir()
	programtest.Run(n.t, "export", "--server", n.URL, dir)
	contents := readFiles(n.t, dir)
	for _, path := range []string{"/plans", "/plans/current", "/recommend?user=1", "/recommend?user=2&n=20", "/related?title=1"} {
		r := n.get(path)
		check(n.t, r.want(http.StatusOK))
		contents[path] = r.body
	}
	return contents
}

// wantSameData lets the nodes catch up, holds them to the same contents, and returns those.
func wantSameData(t *testing.T, nodes ...*node) map[string]string {
	t.Helper()
	token := nodes[0].write("last")
	want := nodes[0].contents()
	for i, n := range nodes[1:] {
		n.awaitToken(token)
		wantEqual(t, fmt.Sprintf("node %d against node 0", i+1), n.contents(), want)
	}
	return want
}

func wantEqual(t *testing.T, what string, got, want map[string]string) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s: %d parts, want %d", what, len(got), len(want))
	}
	for name, w := range want {
		if g := got[name]; g != w {
			same := 0
			for same < min(len(g), len(w)) && g[same] == w[same] {
				same++
			}
			from := max(same-60, 0)
			t.Errorf("%s: %s differs at byte %d:\n got %.200q\nwant %.200q", what, name, same, g[from:], w[from:])
		}
	}
}
