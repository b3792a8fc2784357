package store

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

var errLogCounted = refusal.Conflict("another import has counted the same log meanwhile, so nothing was stored; import it again")

// LogCounts is what the lines of a site's access logs that no import had counted add to the store.
type LogCounts struct {
	Site string `json:"site"`
	// LinesBefore has, for each log in Traffic, how many of its lines had been counted when it was read.
	// The change is refused if that no longer holds, so that no line counts twice.
	LinesBefore map[string]int64 `json:"lines_before"`
	// Traffic replaces the stored rows of the same site, day and log.
	Traffic []catalog.Traffic `json:"traffic"`
	// Views are added to the stored rows of the same title, day, region and resolution.
	Views []catalog.Views `json:"views"`
	// NewTitles has the ids of titles to add. One that is in the catalog by then stays as it is.
	NewTitles []string `json:"new_titles,omitempty"`
}

// trafficCollection keeps a record in JSON for each site, day and log.
type trafficCollection struct{}

const trafficSpace space = 'l'

func (h head) traffic() generation { return generation{trafficSpace, h.Traffic} }

func (trafficCollection) space() space                              { return trafficSpace }
func (trafficCollection) span(n *liveNumbers) (first, last *uint64) { return &n.Traffic, &n.Traffic }
func (trafficCollection) keyedByUser() bool                         { return false }

func (c trafficCollection) stage(im *Import, sink *loaders.Sink) commitStep {
	staged := stagedTraffic{}
	sink.Traffic = func(t catalog.Traffic) error {
		im.changes.Traffic.Read++
		return staged.add(t)
	}
	return rewriting(c, func(ctx context.Context, traffic *revision) error {
		return staged.merge(ctx, traffic, &im.changes.Traffic)
	})
}

func (trafficCollection) scan(ctx context.Context, r *Reader, sink loaders.Sink) error {
	if sink.Traffic == nil {
		return nil
	}
	return r.EachTraffic(ctx, sink.Traffic)
}

func (trafficCollection) action(c Change) *action {
	if c.AddLogCounts == nil {
		return nil
	}
	return &action{apply: func(ctx context.Context, s *Store) (Outcome, error) {
		return Outcome{}, s.addLogCounts(ctx, *c.AddLogCounts)
	}}
}

// stagedTraffic holds records by their ids.
type stagedTraffic map[string][]byte

func (s stagedTraffic) add(t catalog.Traffic) (err error) {
	s[t.Site+"\x00"+t.Day.String()+"\x00"+t.Log], err = json.Marshal(t)
	return err
}

func (s stagedTraffic) merge(ctx context.Context, traffic *revision, count *Count) error {
	for id, record := range s {
		err := traffic.edit(ctx, id, func(stored []byte) ([]byte, error) {
			count.settle(stored != nil, string(stored) == string(record))
			return record, nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// addLogCounts writes new generations of the traffic, the views and the titles, which become live together.
func (s *Store) addLogCounts(ctx context.Context, counts LogCounts) error {
	traffic := stagedTraffic{}
	for _, t := range counts.Traffic {
		if err := traffic.add(t); err != nil {
			return err
		}
	}
	views := stagedViews{addsToStored: true}
	for _, v := range counts.Views {
		views.add(v)
	}
	putTraffic := rewriting(trafficCollection{}, func(ctx context.Context, r *revision) error {
		return traffic.merge(ctx, r, new(Count))
	})
	addViews := rewriting(viewsCollection{}, func(ctx context.Context, r *revision) error {
		_, err := views.merge(func(id string, change func([]byte) ([]byte, error)) error { return r.edit(ctx, id, change) })
		return err
	})
	addTitles := rewriting(titleCollection{}, func(ctx context.Context, r *revision) error {
		return addMissingTitles(ctx, r, counts.NewTitles)
	})
	err := s.update(ctx, func(reader *Reader, batch *bulkWrite) (head, error) {
		next := reader.head
		if err := counts.checkUncounted(ctx, reader); err != nil {
			return next, err
		}
		for _, step := range []commitStep{putTraffic, addViews, addTitles} {
			if err := step(ctx, reader, batch, &next); err != nil {
				return next, err
			}
		}
		return next, nil
	})
	if err != nil {
		return fmt.Errorf("storing the logs' counts: %w", err)
	}
	return nil
}

func (c LogCounts) checkUncounted(ctx context.Context, reader *Reader) error {
	return reader.EachTraffic(ctx, func(t catalog.Traffic) error {
		if before, read := c.LinesBefore[t.Log]; read && t.Site == c.Site && t.LogLines > before {
			return errLogCounted
		}
		return nil
	})
}

// EachTraffic calls visit with every row of traffic, by site, day and log, and stops at the first error.
func (r *Reader) EachTraffic(ctx context.Context, visit func(catalog.Traffic) error) error {
	return r.each(ctx, r.head.traffic(), func(id string, record []byte) error {
		var t catalog.Traffic
		if err := json.Unmarshal(record, &t); err != nil {
			return fmt.Errorf("reading the traffic %q: %w", id, err)
		}
		return visit(t)
	})
}

// HasTraffic reports whether any access log has been counted.
func (r *Reader) HasTraffic() (bool, error) {
	if r.err != nil {
		return false, r.err
	}
	return !r.isEmpty(r.head.traffic()), nil
}
