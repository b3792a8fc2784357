package adoptiontest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A reader has an empty folder, and a shell with recsvc on its path.
type reader struct {
	folder string
	env    []string
	// page has the free addresses api and edge, and one for the origin, in place of its own.
	page, api, edge string
}

func newReader(t *testing.T) *reader {
	free := clustertest.FreeAddresses(t, 3)
	api, edge, origin := free[0], free[1], free[2]
	addresses := strings.NewReplacer("127.0.0.1:8080", api, "127.0.0.1:8081", edge, "127.0.0.1:8082", origin)
	r := &reader{folder: t.TempDir(), page: addresses.Replace(readPage(t)), api: "http://" + api, edge: "http://" + edge}
	// If the test runs as root, nginx's workers do not.
	check(t, os.Chmod(filepath.Dir(r.folder), 0o755))

	program, bin := programtest.Command(t), t.TempDir()
	check(t, os.Symlink(program.Path, filepath.Join(bin, "recsvc")))
	r.env = append(program.Env, "PATH="+bin+":"+os.Getenv("PATH")+":/usr/sbin", "RECSVC_LISTEN="+api)
	return r
}

func (r *reader) path(name string) string { return filepath.Join(r.folder, name) }

func (r *reader) read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(r.path(name))
	check(t, err)
	return string(text)
}

func (r *reader) command(t *testing.T, line string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", line)
	cmd.Dir, cmd.Env = r.folder, r.env
	return cmd
}

// run returns what a command line prints, which must succeed.
func (r *reader) run(t *testing.T, line string) string {
	t.Helper()
	stdout, err := programtest.Output(r.command(t, line))
	check(t, err)
	t.Logf("$ %s\n%.1500s", strings.TrimSpace(line), stdout)
	return string(stdout)
}

// reach takes the steps before the next command that holds these words, and returns that command.
func (r *reader) reach(t *testing.T, s *script, words string) string {
	t.Helper()
	for len(*s) > 0 {
		next := (*s)[0]
		*s = (*s)[1:]
		if next.file == "" && strings.Contains(next.text, words) {
			return next.text
		}
		r.take(t, next)
	}
	t.Fatalf("the page has no further command with %q", words)
	return ""
}

// through also runs that command, and returns what it prints.
func (r *reader) through(t *testing.T, s *script, words string) string {
	t.Helper()
	return r.run(t, r.reach(t, s, words))
}

// finish takes the remaining steps.
func (r *reader) finish(t *testing.T, s *script) {
	t.Helper()
	for _, next := range *s {
		r.take(t, next)
	}
	*s = nil
}

func (r *reader) take(t *testing.T, s step) {
	t.Helper()
	if s.file == "" {
		r.run(t, s.text)
		return
	}
	check(t, os.MkdirAll(filepath.Dir(r.path(s.file)), 0o755))
	check(t, os.WriteFile(r.path(s.file), []byte(s.text), 0o600))
}

// needNginx looks on the reader's path, which has /usr/sbin too.
func (r *reader) needNginx(t *testing.T) {
	if r.command(t, "command -v nginx").Run() != nil {
		catalogtest.Missing(t, "nginx", "nginx-light")
	}
}

// endNginxWith has the end of a test stop the folder's nginx, if that still runs.
func (r *reader) endNginxWith(t *testing.T) {
	t.Cleanup(func() {
		text, _ := os.ReadFile(r.path("nginx.pid")) // nginx removes it when it ends.
		if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			check(t, syscall.Kill(pid, syscall.SIGTERM))
		}
	})
}

// await repeats a question until the answer is yes. Only a failing test uses up its time.
func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// An answer is what the tests need of an HTTP response.
type answer struct {
	status            int
	cacheStatus, body string
}

func get(t *testing.T, url string) answer {
	t.Helper()
	return send(t, http.MethodGet, url, nil)
}

func post[T any](t *testing.T, url string, value T) string {
	t.Helper()
	body, err := json.Marshal(value)
	check(t, err)
	got := send(t, http.MethodPost, url, body)
	if got.status != http.StatusOK {
		t.Fatalf("%s: %s", url, got.body)
	}
	return got.body
}

func send(t *testing.T, method, url string, body []byte) answer {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(body))
	check(t, err)
	response, err := programtest.Client.Do(request)
	check(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(t, err)
	return answer{status: response.StatusCode, cacheStatus: response.Header.Get("X-Cache-Status"), body: string(text)}
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	return value
}
