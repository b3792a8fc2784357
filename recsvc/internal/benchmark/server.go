package benchmark

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
)

const anyLoopbackPort = "127.0.0.1:0"

var loopbackURL = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// A server is a child that answers /recommend.
type server struct {
	url     string
	pid     int
	begun   time.Time
	startup time.Duration // from its start to its first answer
	stop    func()        // returns once it has ended, and may be called again
}

func (r runner) serve(ctx context.Context, data string) (*server, error) {
	return r.start(ctx, "serve", "--data", data, "--listen", anyLoopbackPort)
}

// start runs a command that logs its address, and waits for its first answer.
func (r runner) start(ctx context.Context, args ...string) (*server, error) {
	running, kill := context.WithCancel(ctx)
	cmd := r.command(running, r.Executable, args...)
	stderr, err := cmd.StderrPipe()
	begun := time.Now()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		kill()
		return nil, err
	}
	s := &server{pid: cmd.Process.Pid, begun: begun, stop: func() {
		kill()
		_ = cmd.Wait() // It reports the kill.
	}}
	var last string
	for lines := bufio.NewScanner(stderr); s.url == "" && lines.Scan(); {
		last = lines.Text()
		s.url = loopbackURL.FindString(last)
	}
	if s.url == "" {
		s.stop()
		return nil, failure(ctx, cmd, last)
	}
	go io.Copy(io.Discard, stderr) //nolint:errcheck // It only keeps the child's log from blocking.
	if _, err := s.get(ctx, "/recommend?user=1"); err != nil {
		s.stop()
		return nil, err
	}
	s.startup = s.age()
	return s, nil
}

func (s *server) age() time.Duration { return time.Since(s.begun) }

var warmGauge = regexp.MustCompile(`(?m)^recsvc_users_warm (\S+)$`)

// isWarm reports whether the server has read its users into memory.
func (s *server) isWarm(ctx context.Context) (bool, error) {
	metrics, err := s.get(ctx, "/metrics")
	if err != nil {
		return false, err
	}
	gauge := warmGauge.FindSubmatch(metrics)
	if gauge == nil {
		return false, errors.New("the server's metrics lack recsvc_users_warm")
	}
	return string(gauge[1]) == "1", nil
}

func (s *server) awaitWarm(ctx context.Context) error {
	for {
		if warm, err := s.isWarm(ctx); warm || err != nil {
			return err
		}
		time.Sleep(100 * time.Millisecond)
	}
}

var peakMemory = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakBytes is the most resident memory that the server has had so far. It is 0 except on Linux.
func (s *server) peakBytes() int64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.pid))
	peak := peakMemory.FindSubmatch(status)
	if err != nil || peak == nil {
		return 0
	}
	kibibytes, _ := strconv.ParseInt(string(peak[1]), 10, 64) // The pattern admits only digits.
	return kibibytes << 10
}

// job calls a route that answers with a job.
func (s *server) job(ctx context.Context, method, path string) (job jobs.Job, err error) {
	answer, err := s.call(ctx, method, path, nil)
	if err == nil {
		err = json.Unmarshal(answer, &job)
	}
	return job, err
}

func (s *server) get(ctx context.Context, path string) ([]byte, error) {
	return s.call(ctx, http.MethodGet, path, nil)
}

func (s *server) call(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, s.url+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode >= http.StatusMultipleChoices {
		return nil, fmt.Errorf("%s %s: %s: %s", method, path, response.Status, bytes.TrimSpace(answer))
	}
	return answer, err
}
