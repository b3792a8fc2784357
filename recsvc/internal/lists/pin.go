package lists

import (
	"slices"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// A pin is a title that an editor has put at the head of a list.
type pin struct {
	title int
	// series says that the editor named the title's series, and so means the episode to play now.
	series bool
}

// applyPins comes after applyTenant. It notes the ids that it does not know, since a pin may outlive its title.
func applyPins(s *Snapshot, q *Query, t *terms) error {
	find := func(name string) (pin, bool) {
		if title, ok := s.FindTitle(t.tenant, name); ok {
			return pin{title: title}, true
		}
		if series, ok := s.catalog.FindSeries(t.tenant, name); ok {
			return pin{title: int(s.catalog.Episodes(series)[0]), series: true}, true
		}
		return pin{}, false
	}
	names, err := splitUnknown("pin", q.Pins, plans.MaxCount, func(name string) (int, bool) {
		found, ok := find(name)
		return found.title, ok
	})
	if err != nil {
		return err
	}
	for _, name := range names {
		if found, ok := find(name); ok {
			t.pins = append(t.pins, found)
		} else {
			t.unknown = append(t.unknown, name)
		}
	}
	return nil
}

// pinned returns the pins that the rest of the request allows, one for each film or series.
func (r *request) pinned(w *profiles.Window) (items []profiles.Item) {
	for _, p := range r.pins {
		title, ok := p.title, true
		if p.series {
			title, ok = w.ToPlay(title)
		}
		if !ok || r.hasEntry(items, title) {
			continue
		}
		if item, ok := w.Item(title, r.stockOf(r.reach).laidOut); ok {
			items = append(items, item)
		}
	}
	return items
}

// hasEntry reports whether some items have a title, or another episode of its series.
func (s *Snapshot) hasEntry(items []profiles.Item, title int) bool {
	return slices.ContainsFunc(items, func(item profiles.Item) bool { return s.catalog.Pilot(item.Title) == s.catalog.Pilot(title) })
}
