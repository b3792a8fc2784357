package benchmark

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
)

const answerFile = "answer.json"

// measureServing fills in the report's Serving and, if there is wrk, its Requests.
func (r runner) measureServing(ctx context.Context, data string, report *Report) error {
	t, err := readTraffic(filepath.Join(r.dir, data))
	if err != nil {
		return err
	}
	r.Progress("waiting for the server to warm")
	service, err := r.serve(ctx, data)
	if err != nil {
		return err
	}
	defer service.stop()
	if err := service.awaitWarm(ctx); err != nil {
		return err
	}
	report.Serving.WarmSeconds = service.age().Seconds()
	if r.wrk != "" {
		if report.Requests, err = r.compareAll(ctx, service, t.workloads); err != nil {
			return err
		}
	}
	r.Progress("writing titles and ratings")
	if report.Serving.Writes, err = measureWrites(ctx, service, t); err != nil {
		return err
	}
	report.Serving.PeakBytes = service.peakBytes()
	if r.wrk == "" {
		return nil
	}

	if err := r.choose(t.workloads[0]); err != nil {
		return err
	}
	r.Progress("loading /recommend during a refresh")
	refreshing, err := r.loadDuringRefresh(ctx, service)
	if err != nil {
		return err
	}
	report.Serving.RefreshPeakBytes = service.peakBytes()
	service.stop()
	r.Progress("loading /recommend before the server is warm")
	cold, err := r.loadBeforeWarm(ctx, data)
	if err != nil {
		return err
	}
	report.addPassing("before warming", cold)
	report.addPassing("during a refresh", refreshing)
	return nil
}

// choose makes a workload the one that wrk sends.
func (r runner) choose(w workload) error {
	return errors.Join(r.write(scriptFile, script), r.write(pathsFile, []byte(strings.Join(w.paths, "\n"))))
}

func (r runner) compareAll(ctx context.Context, service *server, workloads []workload) (rates []Rate, err error) {
	rates = make([]Rate, len(workloads))
	for i, w := range workloads {
		r.Progress("loading /recommend: " + w.name)
		if rates[i], err = r.compare(ctx, service, w); err != nil {
			return nil, err
		}
	}
	return rates, nil
}

// compare puts one workload on the service and on a bare handler in turns, so that a drift in the machine's speed affects both alike.
func (r runner) compare(ctx context.Context, service *server, w workload) (Rate, error) {
	size, err := meanAnswerBytes(ctx, service, w.paths)
	if err != nil {
		return Rate{}, err
	}
	answer := strconv.Quote(strings.Repeat("x", size-len(`""`)))
	if err := errors.Join(r.write(answerFile, []byte(answer)), r.choose(w)); err != nil {
		return Rate{}, err
	}
	bare, err := r.start(ctx, "benchmark", "--"+BareFlag, answerFile)
	if err != nil {
		return Rate{}, err
	}
	defer bare.stop()

	loads := map[*server]*load{service: {}, bare: {}}
	for round := range r.Load / turnTime {
		order := []*server{service, bare}
		if round%2 == 1 {
			order = []*server{bare, service}
		}
		for _, s := range order {
			t, err := r.takeTurn(ctx, s, loads[s])
			if err != nil {
				return Rate{}, err
			}
			loads[s].add(t)
		}
	}
	if loads[service].requests == 0 || loads[bare].requests == 0 {
		return Rate{}, errors.New("wrk got no answers")
	}
	baseline := Rate{AnswerBytes: size, BarePerSecond: loads[bare].perSecond(), BareP99Seconds: loads[bare].p99Seconds()}
	return baseline.of(w.name, loads[service]), nil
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

// loadDuringRefresh has the server make a new plan, and loads it from the beginning of that job to its end.
func (r runner) loadDuringRefresh(ctx context.Context, service *server) (*load, error) {
	if err := service.awaitWarm(ctx); err != nil {
		return nil, err
	}
	started, err := service.job(ctx, http.MethodPost, "/refresh")
	if err != nil {
		return nil, err
	}
	return r.loadWhile(ctx, service, func(*load) (bool, error) {
		job, err := service.job(ctx, http.MethodGet, "/jobs/"+started.ID)
		if err == nil && job.State == jobs.Failed {
			err = fmt.Errorf("the server's refresh failed: %s", job.Error)
		}
		return job.State == jobs.Running, err
	})
}

// loadBeforeWarm starts a server of its own, since the load slows the warming.
func (r runner) loadBeforeWarm(ctx context.Context, data string) (*load, error) {
	service, err := r.serve(ctx, data)
	if err != nil {
		return nil, err
	}
	defer service.stop()
	return r.loadWhile(ctx, service, func(soFar *load) (bool, error) {
		warm, err := service.isWarm(ctx)
		return !warm && soFar.microseconds < float64(r.Load.Microseconds()), err
	})
}

func (r runner) write(name string, contents []byte) error {
	return os.WriteFile(filepath.Join(r.dir, name), contents, 0o600)
}
