package programtest

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"sync"
	"testing"
	"time"
)

// Process is a run of recsvc that lasts until it is ended, at the latest with the test.
type Process struct {
	t     testing.TB
	cmd   *exec.Cmd
	log   lockedBuffer
	ended chan struct{}
}

// Start starts what [Command] has prepared. If the test fails, it shows the end of the process's log.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t, cmd: cmd, ended: make(chan struct{})}
	cmd.Stderr = &p.log
	cmd.WaitDelay = patience // A child that outlives the process may hold its log open.
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(p.ended)
		_ = cmd.Wait() // Being killed is the usual end.
	}()
	t.Cleanup(func() {
		p.Kill()
		if log := p.Log(); t.Failed() {
			const shown = 4000
			t.Logf("the log of %v ends:\n%s", cmd.Args[1:], log[max(len(log)-shown, 0):])
		}
	})
	return p
}

// Log returns what the process has written to its standard error so far.
func (p *Process) Log() string { return p.log.String() }

// PID returns the id by which the system knows the process.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Kill ends the process with no chance to clean up, and waits until it is gone.
func (p *Process) Kill() { p.end(os.Kill) }

// Interrupt ends the process as Ctrl-C does, and returns its exit status.
// A process that does not end is killed, and fails the test.
func (p *Process) Interrupt() int {
	lastResort := time.AfterFunc(patience, p.Kill)
	p.end(os.Interrupt)
	if !lastResort.Stop() {
		p.t.Errorf("%v did not end within %v of an interrupt", p.cmd.Args[1:], patience)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *Process) end(signal os.Signal) {
	_ = p.cmd.Process.Signal(signal) // It may have ended.
	<-p.ended
}

// Server is a running recsvc serve.
type Server struct {
	*Process
	URL string
}

// announced finds a server's own address in its log.
var announced = regexp.MustCompile(`\burl\W+(https?://127\.0\.0\.1:\d+)\D`)

// Serve starts recsvc serve with these flags on a free loopback port, and returns once it listens.
func Serve(t testing.TB, flags ...string) *Server {
	t.Helper()
	return Start(t, Command(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)).Server(t)
}

// Server waits until a process that runs recsvc serve on loopback listens.
func (p *Process) Server(t testing.TB) *Server {
	t.Helper()
	for deadline := time.After(patience); ; {
		select {
		case <-deadline:
			t.Fatalf("the server did not listen within %v", patience)
		case <-p.ended:
			t.Fatal("the server did not start")
		case <-time.After(2 * time.Millisecond):
		}
		if match := announced.FindStringSubmatch(p.Log()); match != nil {
			return &Server{Process: p, URL: match[1]}
		}
	}
}

// Worker starts recsvc worker with these flags, and a data folder that goes with the test.
func Worker(t testing.TB, flags ...string) *Process {
	t.Helper()
	return Start(t, Command(t, append([]string{"worker", "--data", t.TempDir()}, flags...)...))
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
