// Package programtest runs recsvc in processes of its own, for tests. Nothing is built
// for that: under [Main], the test binary doubles as the program.
package programtest

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cli"
)

// asProgram in the environment makes the test binary recsvc itself.
const asProgram = "PROGRAMTEST_AS_PROGRAM"

// Main runs the tests and returns their exit code, unless this process was started by
// [Command] to be the program. A package that uses this one must call it from TestMain.
func Main(m *testing.M) int {
	if os.Getenv(asProgram) != "" {
		os.Exit(cli.Main())
	}
	return m.Run()
}

// Command prepares a run of recsvc, with no settings from the environment. It is
// killed when the test ends.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = []string{asProgram + "=1", "GORACE=atexit_sleep_ms=0"}
	return cmd
}

// Output runs any command and returns its standard output. Its error holds all that the command printed.
func Output(cmd *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%v: %w\n%s%s", cmd.Args[1:], err, stdout, &stderr)
	}
	return stdout, err
}

// Run runs recsvc and returns its standard output. If it fails, so does the test.
func Run(t testing.TB, args ...string) []byte {
	t.Helper()
	stdout, err := Output(Command(t, args...))
	if err != nil {
		t.Fatal(err)
	}
	return stdout
}

// Server is a running recsvc serve.
type Server struct {
	URL string
	cmd *exec.Cmd
}

// announced finds a server's own address in its log.
var announced = regexp.MustCompile(`\burl\W+(https?://127\.0\.0\.1:\d+)`)

// Serve starts recsvc serve with these flags on a free loopback port, and returns
// once it listens. The server is killed when the test ends.
func Serve(t testing.TB, flags ...string) *Server {
	t.Helper()
	s := &Server{cmd: Command(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)}
	stderr, err := s.cmd.StderrPipe()
	if err == nil {
		err = s.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Kill)
	var log bytes.Buffer
	for lines := bufio.NewScanner(io.TeeReader(stderr, &log)); lines.Scan(); {
		if match := announced.FindStringSubmatch(lines.Text()); match != nil {
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			s.URL = match[1]
			return s
		}
	}
	t.Fatalf("the server did not start: %s", &log)
	return nil
}

// Kill ends the server with no chance to clean up, and waits until it is gone.
func (s *Server) Kill() {
	_ = s.cmd.Process.Kill() // It may have ended.
	_ = s.cmd.Wait()
}
