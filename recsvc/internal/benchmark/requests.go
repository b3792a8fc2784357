package benchmark

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

//go:embed requests.lua
var script []byte

const (
	scriptFile, pathsFile, answerFile = "requests.lua", "paths.txt", "answer.json"

	connections = "32"
)

func (r runner) measureRequests(ctx context.Context, wrk, data string) ([]Rate, error) {
	workloads, err := readWorkloads(ctx, filepath.Join(r.dir, data))
	if err != nil {
		return nil, err
	}
	if err := r.write(scriptFile, script); err != nil {
		return nil, err
	}
	service, err := r.serve(ctx, data)
	if err != nil {
		return nil, err
	}
	defer service.stop()
	rates := make([]Rate, len(workloads))
	for i, w := range workloads {
		r.Progress("loading /recommend: " + w.name)
		if rates[i], err = r.compare(ctx, wrk, service, w); err != nil {
			return nil, err
		}
	}
	return rates, nil
}

// compare puts one workload on the service, and then on a bare handler.
func (r runner) compare(ctx context.Context, wrk string, service *server, w workload) (Rate, error) {
	size, err := meanAnswerBytes(ctx, service, w.paths)
	if err != nil {
		return Rate{}, err
	}
	answer := strconv.Quote(strings.Repeat("x", size-len(`""`)))
	if err := errors.Join(r.write(answerFile, []byte(answer)), r.write(pathsFile, []byte(strings.Join(w.paths, "\n")))); err != nil {
		return Rate{}, err
	}
	bare, err := r.start(ctx, "benchmark", "--"+BareFlag, answerFile)
	if err != nil {
		return Rate{}, err
	}
	defer bare.stop()

	rate := Rate{Name: w.name, AnswerBytes: size}
	if rate.PerSecond, err = r.load(ctx, wrk, service); err != nil {
		return Rate{}, err
	}
	if rate.BarePerSecond, err = r.load(ctx, wrk, bare); err != nil {
		return Rate{}, err
	}
	rate.Ratio = rate.PerSecond / rate.BarePerSecond
	return rate, nil
}

func meanAnswerBytes(ctx context.Context, s *server, paths []string) (int, error) {
	const sampled = 200
	total := 0
	for _, path := range paths[:sampled] {
		answer, err := s.get(ctx, path)
		if err != nil {
			return 0, err
		}
		total += len(answer)
	}
	return total / sampled, nil
}

// load returns the requests a second that a server answers. None may fail.
func (r runner) load(ctx context.Context, wrk string, s *server) (float64, error) {
	stdout, _, err := r.run(ctx, wrk, s.url, "--threads", "1", "--connections", connections,
		"--duration", strconv.Itoa(int(r.Load.Seconds())), "--script", scriptFile)
	if err != nil {
		return 0, err
	}
	var summary struct{ Requests, Microseconds, Failed float64 }
	if err := json.Unmarshal(stdout[max(bytes.LastIndexByte(stdout, '{'), 0):], &summary); err != nil {
		return 0, fmt.Errorf("reading the output of wrk: %w", err)
	}
	if summary.Failed > 0 || summary.Requests == 0 {
		return 0, fmt.Errorf("wrk got %.0f answers, and %.0f requests failed", summary.Requests, summary.Failed)
	}
	return summary.Requests / summary.Microseconds * 1e6, nil
}

func (r runner) write(name string, contents []byte) error {
	return os.WriteFile(filepath.Join(r.dir, name), contents, 0o600)
}
