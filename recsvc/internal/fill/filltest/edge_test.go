package filltest

import (
	"bytes"
	"context"
	"crypto/rand"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// patience bounds a wait. Only a failing test uses it up.
const patience = 60 * time.Second

// edge is a caching server on loopback.
type edge struct {
	name, address, folder string
	command               []string
	// statusHeader is the header in which the server tells a hit from a miss.
	statusHeader string
	// readLog returns a line for each answer so far: the cache's status, the HTTP status and the path.
	readLog func() ([]byte, error)
	// logTaken counts the bytes of the log that takeLog has passed.
	logTaken int
	stop     func()
}

func (e *edge) url() string { return "http://" + e.address }

// newEdge finds a port and a folder for a server.
func newEdge(t *testing.T, name string) *edge {
	return &edge{name: name, address: clustertest.FreeAddresses(t, 1)[0], folder: t.TempDir()}
}

// daemon finds a program of /usr/sbin, which Debian leaves out of a user's PATH.
func daemon(t *testing.T, name, debianPackage string) string {
	if path, err := exec.LookPath(filepath.Join("/usr/sbin", name)); err == nil {
		return path
	}
	return catalogtest.Program(t, name, debianPackage)
}

func (e *edge) start(t *testing.T) {
	var stderr bytes.Buffer
	ctx, interrupt := context.WithCancel(context.Background())
	cmd := exec.CommandContext(ctx, e.command[0], e.command[1:]...)
	cmd.Stderr = &stderr
	// An idle nginx can miss a signal that comes just before it waits for events, so it is killed if it stays.
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(os.Interrupt) }, 10*time.Second
	e.stop = func() {
		interrupt()
		_ = cmd.Wait() // It may have ended.
	}
	check(t, cmd.Start())
	t.Cleanup(e.stop)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", e.address); err == nil {
			check(t, conn.Close())
			return
		}
	}
	e.stop()
	t.Fatalf("%s did not start: %s", e.command[0], &stderr)
}

// empty restarts the server with nothing in its cache. Varnish keeps its cache in memory.
func (e *edge) empty(t *testing.T) {
	e.stop()
	check(t, os.RemoveAll(filepath.Join(e.folder, "cache")))
	e.start(t)
}

// hit returns a file, which must come from the cache.
func (e *edge) hit(t *testing.T, path string) []byte {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, e.url()+path, nil)
	check(t, err)
	response, err := programtest.Client.Do(request)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	if status := response.Header.Get("X-Cache-Status"); response.StatusCode != http.StatusOK || status != "HIT" {
		t.Errorf("%s on %s: %s, %s", path, e.name, response.Status, status)
	}
	return body
}

// answer is a line of a server's log.
type answer struct{ cacheStatus, status, path string }

func (a answer) isHit() bool {
	return strings.EqualFold(a.cacheStatus, "hit") && strings.HasPrefix(a.status, "2")
}

// takeLog returns the answers since the last call. A server logs an answer after it
// has sent it, so a request of our own marks the end.
func (e *edge) takeLog(t *testing.T) (answers []answer) {
	t.Helper()
	mark := markPrefix + rand.Text()
	get(t, e.url()+mark, http.Header{})
	log := e.awaitLogged(t, mark)
	for line := range strings.Lines(log[e.logTaken:]) {
		fields := strings.Fields(line)
		if len(fields) != 3 {
			t.Fatalf("the log of %s has the line %q", e.name, line)
		}
		if !strings.HasPrefix(fields[2], markPrefix) {
			answers = append(answers, answer{cacheStatus: fields[0], status: fields[1], path: fields[2]})
		}
	}
	e.logTaken = len(log)
	return answers
}

const markPrefix = "/log/mark-"

// awaitLogged returns the whole log, once it has the path.
func (e *edge) awaitLogged(t *testing.T, path string) string {
	t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		log, err := e.readLog()
		check(t, err)
		if strings.Contains(string(log), path+"\n") {
			return string(log)
		}
	}
	t.Fatalf("%s does not log its answers", e.name)
	return ""
}
