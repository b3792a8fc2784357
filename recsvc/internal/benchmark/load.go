package benchmark

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat"
)

//go:embed requests.lua
var script []byte

const (
	scriptFile, pathsFile = "requests.lua", "paths.txt"

	connections = "32"
	// turnTime is the shortest run that wrk makes.
	turnTime = time.Second
)

// A turn is one run of wrk, as the script reports it.
type turn struct {
	Requests, Microseconds, Failed float64
	// Latencies are evenly spaced quantiles, in microseconds.
	Latencies []float64
}

// A load adds up the turns that one server has had under one workload.
type load struct {
	requests, microseconds float64
	// latencies holds the quantiles of all turns, and weights how many requests each stands for.
	latencies, weights []float64
}

func (l *load) add(t turn) {
	l.requests += t.Requests
	l.microseconds += t.Microseconds
	for _, latency := range t.Latencies {
		l.latencies = append(l.latencies, latency)
		l.weights = append(l.weights, t.Requests/float64(len(t.Latencies)))
	}
}

func (l *load) perSecond() float64 { return l.requests / l.microseconds * 1e6 }

// p99Seconds returns the 99th percentile of latency over all turns together.
func (l *load) p99Seconds() float64 {
	stat.SortWeighted(l.latencies, l.weights)
	return stat.Quantile(0.99, stat.Empirical, l.latencies, l.weights) / 1e6
}

// takeTurn sends a server the requests that follow those of the earlier turns. None may fail.
func (r runner) takeTurn(ctx context.Context, s *server, earlier *load) (t turn, err error) {
	stdout, _, err := r.run(ctx, r.wrk, s.url, "--threads", "1", "--connections", connections,
		"--duration", turnTime.String(), "--script", scriptFile, "--", strconv.Itoa(int(earlier.requests)))
	if err != nil {
		return turn{}, err
	}
	if err := json.Unmarshal(stdout[max(bytes.LastIndexByte(stdout, '{'), 0):], &t); err != nil {
		return turn{}, fmt.Errorf("reading the output of wrk: %w", err)
	}
	if t.Failed > 0 {
		return turn{}, fmt.Errorf("wrk got %.0f answers, and %.0f requests failed", t.Requests, t.Failed)
	}
	return t, nil
}

// loadWhile gives a server turns for as long as a state lasts. The turn in which it ends does not count.
func (r runner) loadWhile(ctx context.Context, s *server, lasts func(soFar *load) (bool, error)) (*load, error) {
	l := new(load)
	for last := (turn{}); ; {
		if still, err := lasts(l); err != nil || !still {
			return l, err
		}
		l.add(last)
		var err error
		if last, err = r.takeTurn(ctx, s, l); err != nil {
			return nil, err
		}
	}
}
