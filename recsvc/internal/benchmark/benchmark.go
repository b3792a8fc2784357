// Package benchmark measures the program from outside, as child processes.
//
// Times depend on the machine, so each is given beside a baseline of the same
// run: a bare encoding/csv pass for batch work, and a bare gin handler for requests.
package benchmark

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

const tolerance = "0.1"

// Job says what to measure.
type Job struct {
	// Executable is the absolute path of the recsvc program.
	Executable string
	// Paths are the files and folders to import. Without any, data of Size is generated.
	Paths []string
	Size  sample.Size
	// Models are refreshed in turn. The last one's plan is served.
	Models []string
	// Policy and Count are those of the plan that is served.
	Policy joint.Policy
	Count  int
	// SkipTenth leaves out the run on a tenth of the generated data.
	SkipTenth bool
	// Load is how long each server is under each workload, in whole seconds.
	Load time.Duration
	// Progress is told of each step as it begins.
	Progress func(step string)
}

// Run measures. It leaves no file or process behind, even if ctx is cancelled.
func (j Job) Run(ctx context.Context) (report Report, err error) {
	dir, err := os.MkdirTemp("", "recsvc-benchmark-")
	if err != nil {
		return Report{}, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	r := runner{Job: j}
	if r.dir, err = filepath.Abs(dir); err != nil {
		return Report{}, err
	}

	report = newReport(len(j.Paths) == 0)
	const data = "data"
	if report.Generated {
		report.Full, report.Tenth, err = r.measureGenerated(ctx, data)
	} else {
		report.Full, err = r.measure(ctx, data, j.Paths)
	}
	if err != nil {
		return Report{}, err
	}
	report.compareSizes()

	if r.wrk, err = exec.LookPath("wrk"); err != nil {
		r.wrk = ""
		report.Notes = append(report.Notes, "requests a second were not measured: wrk is not on PATH; get it with `apt-get install wrk` or `brew install wrk`")
	}
	// This follows the steps because it opens the store here, and Linux starts a
	// child's peak memory at that of its parent.
	if err := r.measureServing(ctx, data, &report); err != nil {
		return Report{}, err
	}
	if report.Generated {
		if report.Increments, err = r.measureIncrements(ctx, data, report.Full.Steps[0]); err != nil {
			return Report{}, err
		}
	}
	return report, nil
}

// A runner is a job and the folder in which its children run.
type runner struct {
	Job
	dir string
	wrk string // its path, or empty if it is missing
}

// measureGenerated leaves out the tenth if that would have no users, or neither ratings nor plays.
func (r runner) measureGenerated(ctx context.Context, data string) (full Batch, tenth *Batch, err error) {
	if full, err = r.measureSize(ctx, data, r.Size); err != nil {
		return Batch{}, nil, err
	}
	size := sample.Size{Users: r.Size.Users / 10, Titles: r.Size.Titles}
	size.Ratings = min(r.Size.Ratings/10, size.Users*size.Titles)
	size.Plays = r.Size.Plays / 10
	if r.SkipTenth || size.Users == 0 || size.Ratings+size.Plays == 0 {
		return full, nil, nil
	}
	small, err := r.measureSize(ctx, data+"-tenth", size)
	return full, &small, err
}

func (r runner) measureSize(ctx context.Context, data string, size sample.Size) (Batch, error) {
	r.Progress(fmt.Sprintf("generating %d ratings and %d plays", size.Ratings, size.Plays))
	files := filepath.Join(r.dir, data+"-files")
	_, _, err := r.run(ctx, r.Executable, "generate", files,
		"--users", strconv.Itoa(size.Users), "--titles", strconv.Itoa(size.Titles),
		"--ratings", strconv.Itoa(size.Ratings), "--plays", strconv.Itoa(size.Plays))
	if err != nil {
		return Batch{}, err
	}
	return r.measure(ctx, data, []string{files})
}

// measure imports paths into the folder data, plans, and starts a server.
func (r runner) measure(ctx context.Context, data string, paths []string) (Batch, error) {
	r.Progress("importing")
	importing, files, err := r.measureImport(ctx, data, paths)
	if err != nil {
		return Batch{}, err
	}
	r.Progress("reading with encoding/csv")
	var batch Batch
	if batch.BareSeconds, err = timeBarePass(ctx, files); err != nil {
		return Batch{}, err
	}
	for _, file := range files {
		switch file.Kind {
		case "ratings":
			batch.Ratings += file.Rows
		case "plays":
			batch.Plays += file.Rows
		}
	}
	batch.add(importing)
	for i, model := range r.Models {
		r.Progress("refreshing with the " + model + " model")
		var flags []string
		if i == len(r.Models)-1 {
			flags = []string{"--policy", string(r.Policy), "--count", strconv.Itoa(r.Count)}
		}
		refreshing, err := r.measureRefresh(ctx, data, model, flags)
		if err != nil {
			return Batch{}, err
		}
		batch.add(refreshing)
	}
	r.Progress("starting serve")
	server, err := r.serve(ctx, data)
	if err != nil {
		return Batch{}, err
	}
	server.stop()
	batch.add(Step{Name: "serve ready", Seconds: server.startup.Seconds()})
	return batch, nil
}

func (r runner) measureImport(ctx context.Context, data string, paths []string) (Step, []loaders.File, error) {
	args := []string{"import", "--data", data}
	for _, path := range paths {
		absolute, err := filepath.Abs(path)
		if err != nil {
			return Step{}, nil, err
		}
		args = append(args, absolute)
	}
	summary, step, err := runJSON[loaders.Summary](ctx, r, args...)
	return step, summary.Files, err
}

func (r runner) measureRefresh(ctx context.Context, data, model string, flags []string) (Step, error) {
	args := append([]string{"refresh", "--data", data, "--model", model, "--tolerance", tolerance}, flags...)
	plan, step, err := runJSON[plans.Plan](ctx, r, args...)
	step.Name += " " + model
	step.Solution = &Solution{}
	for _, site := range plan.Sites {
		step.Gap = max(step.Gap, site.Gap)
		step.SolveSeconds += site.SolveSeconds
	}
	return step, err
}
