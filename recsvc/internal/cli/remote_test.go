package cli

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"regexp"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// startServer is "serve ARG...": it runs recsvc serve on a free loopback port
// until the script ends, and sets $URL.
func startServer(ts *testscript.TestScript, negated bool, args []string) {
	if negated {
		ts.Fatalf("usage: serve ARG...")
	}
	server := exec.Command("recsvc", append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	server.Dir, server.Env = ts.MkAbs("."), []string{"TMPDIR=" + ts.Getenv("TMPDIR")}
	log, err := server.StderrPipe()
	ts.Check(err)
	ts.Check(server.Start())
	// A server that neither listens nor ends is killed, which ends its log and fails the script.
	killIfStuck := func() *time.Timer { return time.AfterFunc(90*time.Second, func() { _ = server.Process.Kill() }) }
	defer killIfStuck().Stop()
	ts.Defer(func() {
		defer killIfStuck().Stop()
		ts.Check(server.Process.Signal(os.Interrupt))
		_, _ = io.Copy(io.Discard, log)
		ts.Check(server.Wait())
	})
	for lines := bufio.NewScanner(log); lines.Scan(); {
		ts.Logf("%s", lines.Text())
		if url := regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(lines.Text()); url != "" {
			ts.Setenv("URL", url)
			return
		}
	}
	ts.Fatalf("the server did not start")
}
