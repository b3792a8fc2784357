package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

const (
	refreshesKey = "refreshes"
	refreshBlobs = "refresh/"
	// touchEvery is how often a busy worker writes the record, if nothing else has, to show that it is there.
	touchEvery = 4 * time.Second
	// unattendedAfter is how long a refresh goes untouched before it is said to wait for a worker.
	unattendedAfter = 3 * touchEvery
	// stalledAfter is how long an untouched refresh holds off snapshots.
	stalledAfter = 10 * time.Minute
)

// A refreshRecord is the whole state of one refresh. The queue only tells workers to look at it.
type refreshRecord struct {
	Job    jobs.Job `json:"job"`
	Number int      `json:"number"`
	// Key is drawn by the node that starts the refresh, and is that of its plan in the log.
	Key string `json:"key"`
	// Published is the position of the plan in the log, once the refresh has succeeded.
	Published uint64 `json:"published,omitempty"`
	// Work is nil once the refresh has ended.
	Work *refreshWork `json:"work,omitempty"`
}

type refreshWork struct {
	Settings plans.Settings `json:"settings"`
	// Scheduled says that a plan which is a drastic change is to be withheld.
	Scheduled bool `json:"scheduled,omitempty"`
	// Position is that of the data which is planned for, and Now decides which titles are on offer. The first worker fixes both.
	Position *uint64   `json:"position,omitempty"`
	Now      time.Time `json:"now,omitzero"`
	// Survey has the last word of the name of the blob from which co-watching is counted, once the data has been read.
	Survey string `json:"survey,omitempty"`
	// Groups numbers the groups of sites, in the order in which they are queued.
	Groups []int `json:"groups,omitempty"`
	// Results has the last word of a blob's name for each task that is done. The first result stands.
	Results map[task]string `json:"results"`
	// Created is the plan's time. Once it is set the plan may be in the log, and it is too late to cancel.
	Created time.Time `json:"created,omitzero"`
	// Setback is why a task was last handed back.
	Setback string `json:"setback,omitempty"`
}

func (r refreshRecord) running() bool { return r.Work != nil }

func (r refreshRecord) blob(word string) string {
	return refreshBlobs + strconv.Itoa(r.Number) + "/" + word
}

// reach moves the job on to a stage, and never back.
func (r *refreshRecord) reach(stage string, progress float64) {
	if progress >= r.Job.Progress {
		r.Job.Stage, r.Job.Progress = stage, progress
	}
}

// end ends the job as [jobs.Job.End] does.
func (r *refreshRecord) end(outcome jobs.Outcome, err error) {
	r.Job.End(outcome, err)
	r.Work = nil
}

// refreshes is the value of one key: the last refreshes, newest first. Only the newest may be running.
type refreshes struct {
	records  []refreshRecord
	revision uint64
	// changed is when this process first saw the revision, so no two clocks are compared.
	changed time.Time
}

// newest is the zero value before the first refresh.
func (l refreshes) newest() refreshRecord {
	if len(l.records) == 0 {
		return refreshRecord{}
	}
	return l.records[0]
}

// refreshMemory is what a process last saw of the refreshes. Its records are never changed in place.
type refreshMemory struct {
	mu   sync.Mutex
	last refreshes
}

// note keeps records unless later ones are known, and returns the latest.
func (m *refreshMemory) note(records []refreshRecord, revision uint64) refreshes {
	m.mu.Lock()
	defer m.mu.Unlock()
	if revision > m.last.revision {
		m.last = refreshes{records, revision, time.Now()}
	}
	return m.last
}

func (c *Cluster) fetchRefreshes(ctx context.Context) (records []refreshRecord, revision uint64, err error) {
	res, err := c.open(ctx)
	if err != nil {
		return nil, 0, err
	}
	stored, err := getRecord[[]refreshRecord](ctx, res, refreshesKey)
	return stored.value, stored.revision, err
}

// readRefreshes asks once. With an error it returns what was last seen.
func (c *Cluster) readRefreshes(ctx context.Context) (refreshes, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	records, revision, err := c.fetchRefreshes(ctx)
	if err != nil {
		return c.refreshes.note(nil, 0), err
	}
	return c.refreshes.note(records, revision), nil
}

// changeRefreshes writes what change makes of the records, unless that is nil, and returns how they then
// stand. It repeats change whenever another write came first, or its own went unanswered.
func (c *Cluster) changeRefreshes(ctx context.Context, change func([]refreshRecord) []refreshRecord) (now refreshes, err error) {
	err = persist(ctx, requestTimeout, func(ctx context.Context) error {
		for {
			records, revision, err := c.fetchRefreshes(ctx)
			if err != nil {
				return err
			}
			changed := change(records)
			if changed != nil {
				records = changed
				revision, err = putRecord(ctx, c.opened.Load().state, refreshesKey, records, revision)
			}
			if err == nil {
				c.refreshes.note(records, revision)
				now = refreshes{records: records, revision: revision}
			}
			if !errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
				return err
			}
		}
	})
	return now, err
}

// changeRefresh changes one refresh if it is running, and returns its record. Of a
// refresh that is no longer remembered, that holds only the number.
func (c *Cluster) changeRefresh(ctx context.Context, number int, change func(*refreshRecord)) (refreshRecord, error) {
	now, err := c.changeRefreshes(ctx, func(records []refreshRecord) []refreshRecord {
		if len(records) == 0 || records[0].Number != number || !records[0].running() {
			return nil
		}
		change(&records[0])
		return records
	})
	if err != nil {
		return refreshRecord{}, err
	}
	if now.newest().Number < number {
		return refreshRecord{}, fmt.Errorf("NATS has no record of refresh %d", number)
	}
	if i := slices.IndexFunc(now.records, func(r refreshRecord) bool { return r.Number == number }); i >= 0 {
		return now.records[i], nil
	}
	return refreshRecord{Number: number}, nil
}

// clearUpTo deletes the blobs of a refresh that has ended, and any that earlier ones have left.
func (c *Cluster) clearUpTo(ctx context.Context, number int) {
	err := persist(ctx, patience, func(ctx context.Context) error {
		return c.opened.Load().deleteBlobs(ctx, refreshBlobs, func(name string, _ time.Time) bool {
			first, _, _ := strings.Cut(strings.TrimPrefix(name, refreshBlobs), "/")
			n, err := strconv.Atoi(first)
			return err == nil && n <= number
		})
	})
	if err != nil && ctx.Err() == nil {
		c.log.Warn("a refresh's objects are left in NATS until the next one ends", "error", err)
	}
}

// refreshing reports whether a refresh is making progress, or may have put its plan in the log
// without saying so. Only that entry keeps a later worker from putting it there again.
func (c *Cluster) refreshing(ctx context.Context) (bool, error) {
	now, err := c.readRefreshes(ctx)
	r := now.newest()
	return r.running() && r.Work.Position != nil && (time.Since(now.changed) < stalledAfter || !r.Work.Created.IsZero()), err
}
