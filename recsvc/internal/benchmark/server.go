package benchmark

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"time"
)

const anyLoopbackPort = "127.0.0.1:0"

var loopbackURL = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// A server is a child that answers /recommend.
type server struct {
	url     string
	startup time.Duration // from its start to its first answer
	stop    func()        // returns once it has ended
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
	s := &server{stop: func() {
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
	s.startup = time.Since(begun)
	return s, nil
}

func (s *server) get(ctx context.Context, path string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url+path, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("GET %s: %s", path, response.Status)
	}
	return io.ReadAll(response.Body)
}
