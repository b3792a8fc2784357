package impact

import (
	"context"
	"sync"

	"github.com/recsvc/recsvc/recsvc/internal/listid"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A survey is what must be known of the plays that came with a list id before any play is counted.
type survey struct {
	// history reads the kept plans when they are first needed.
	history func() (plans.History, error)
	// issuer is the zero value until an id is found that may be ours.
	issuer Issuer

	// start is the time of the first play that carries one of our ids, or 0 if there is none.
	start int64
	// unknown counts the plays whose id was not ours, whatever their time.
	unknown int
	// lastHeldBack is the verdict that has the newest plan, of those under a holdback.
	lastHeldBack store.PlayVerdict
	// work counts the users and the plays that were read.
	work int
}

func takeSurvey(ctx context.Context, reader *store.Reader) (*survey, error) {
	s := &survey{history: sync.OnceValues(func() (plans.History, error) { return plans.ReadHistory(reader) })}
	err := reader.EachListedPlays(ctx, func(_ string, plays []store.TrackedPlay) error {
		s.work += 1 + len(plays)
		for i := range plays {
			if err := s.add(&plays[i]); err != nil {
				return err
			}
		}
		return nil
	})
	return s, err
}

func (s *survey) add(p *store.TrackedPlay) error {
	if err := s.needIssuer(p.ListID); err != nil {
		return err
	}
	if !s.isOurs(p) {
		s.unknown++
		return nil
	}
	if s.start == 0 || p.Time < s.start {
		s.start = p.Time
	}
	if p.Verdict.Holdback > 0 && p.Verdict.Plan > s.lastHeldBack.Plan {
		s.lastHeldBack = p.Verdict
	}
	return nil
}

// needIssuer reads the kept plans for the first id that is well formed.
func (s *survey) needIssuer(id string) error {
	if s.issuer.kept != nil {
		return nil
	}
	if _, wellFormed := listid.Parse(id); !wellFormed {
		return nil
	}
	history, err := s.history()
	s.issuer = NewIssuer(history)
	return err
}

// isOurs reports whether a play carries one of our ids. That of a posted play was checked as it arrived.
func (s *survey) isOurs(p *store.TrackedPlay) bool {
	return p.Verdict.List == store.ListOurs || s.issuer.Issued(p.ListID)
}

// listOf returns nil unless one of our lists led to a play.
func (s *survey) listOf(p *store.TrackedPlay) *servedList {
	if !s.isOurs(p) {
		return nil
	}
	return s.issuer.read(p.ListID)
}
