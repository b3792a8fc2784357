package failovertest

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// timings are the fields of a plan that depend on the clock.
var timings = regexp.MustCompile(`"(created|solve_seconds)":[^,}]+`)

// planned returns the plan in service without its timings, and what it gives each user.
func (n *node) planned() map[string]string {
	paths := []string{"/plans/current", "/related?title=1&n=48"}
	for user := 1; user <= smallSample.Users; user++ {
		paths = append(paths, fmt.Sprint("/recommend?user=", user))
	}
	answers := map[string]string{}
	for _, path := range paths {
		r := n.get(path)
		check(n.t, r.want(http.StatusOK))
		answers[path] = timings.ReplaceAllString(r.body, "")
	}
	return answers
}

func TestAClusterPlansAsASingleNodeDoes(t *testing.T) {
	t.Parallel()
	d, files := emptyDeployment(t, clustertest.Options{Nodes: 3}), writeSample(t)
	entry, other := d.nodeOn(t.TempDir()), d.nodeOn(t.TempDir())
	d.worker()
	d.worker()
	single := &node{t: t, Server: programtest.Serve(t, "--data", t.TempDir(), "--allow-empty")}
	entry.awaitConnected()
	for _, n := range []*node{single, entry} {
		programtest.Run(t, "import", "--server", n.URL, files)
	}
	for _, flags := range [][]string{
		{"--model", "hybrid"},
		{"--model", "genre", "--policy", "two-step", "--count", "5", "--include-seen"},
		{"--model", "hybrid", "--policy", "ravir", "--tolerance", "0.3", "--warm-start", "--fill-budget", "10%"},
		{"--model", "hybrid", "--policy", "ordered", "--count", "20", "--resolution-weight", "0.5", "--warm-start", "--fill-budget", "10%"},
	} {
		for _, n := range []*node{single, entry} {
			programtest.Run(t, slices.Concat([]string{"refresh", "--server", n.URL, "--effort", "0.1"}, flags)...)
		}
		other.awaitToken(entry.await("a write", func() reply {
			return entry.send(http.MethodPost, "/plans/current/rollback", "", "") // It changes nothing, and gives a token.
		}).header.Get(tokenHeader))
		wantEqual(t, fmt.Sprint(flags), other.planned(), single.planned())
	}
}
