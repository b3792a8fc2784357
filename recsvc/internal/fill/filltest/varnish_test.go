package filltest

import (
	"os/exec"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// startVarnish starts a Varnish with its built-in rules.
func startVarnish(t *testing.T, name string, from *origin) *edge {
	e := newEdge(t, name)
	e.command = []string{
		daemon(t, "varnishd", "varnish"),
		"-j", "none", // It keeps the test's user, root or not.
		"-F", "-n", e.folder, "-T", "none",
		"-a", e.address, "-b", from.Listener.Addr().String(),
		"-s", "malloc,16m", "-t", "3600",
		"-p", "vsl_space=8m", "-p", "thread_pool_min=10",
	}
	e.statusHeader = "X-Varnish"
	logReader := catalogtest.Program(t, "varnishncsa", "varnish")
	e.readLog = func() ([]byte, error) {
		return programtest.Output(exec.CommandContext(t.Context(), logReader, "-d", "-n", e.folder, "-F", "%{Varnish:handling}x %s %U%q"))
	}
	e.start(t)
	return e
}
