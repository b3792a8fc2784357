// Package programtest runs recsvc in processes of its own, for tests. Nothing is built
// for that: under [Main], the test binary doubles as the program.
package programtest

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/cli"
)

// asProgram in the environment makes the test binary recsvc itself.
const asProgram = "PROGRAMTEST_AS_PROGRAM"

// patience bounds a wait for a process. Only a failing test uses it up.
const patience = 90 * time.Second

// Client gives up on a server that does not answer, so that a test fails and does not hang.
var Client = &http.Client{Timeout: patience}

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
