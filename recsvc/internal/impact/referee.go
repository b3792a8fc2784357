package impact

import (
	"sync/atomic"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A Referee judges plays as they are posted. Its zero value is ready, and it is safe for concurrent use.
type Referee struct {
	// last is the rulebook of the plan by which plays were last judged.
	last atomic.Pointer[rulebook]
}

// Judge returns a verdict for each play. Any list id among them must be one that the issuer has issued.
func (r *Referee) Judge(reader *store.Reader, edge Edge, issuer Issuer, plays []profiles.Play) ([]store.PlayVerdict, error) {
	rules, err := r.rulebookOf(reader, edge.Plan())
	if err != nil {
		return nil, err
	}
	j, viewers := judge{rulebook: rules, edge: edge}, map[string]viewer{}
	verdicts := make([]store.PlayVerdict, len(plays))
	for i, p := range plays {
		v, known := viewers[p.UserID]
		if !known {
			if v, err = j.readViewer(reader, p.UserID); err != nil {
				return nil, err
			}
			viewers[p.UserID] = v
		}
		tracked := store.Track(p)
		verdicts[i] = j.verdict(v, &tracked, issuer.read(p.ListID))
	}
	return verdicts, nil
}

func (r *Referee) rulebookOf(reader *store.Reader, plan *plans.Plan) (*rulebook, error) {
	if last := r.last.Load(); last != nil && last.plan.ID == plan.ID && last.plan.Created.Equal(plan.Created) {
		return last, nil
	}
	rules, err := readRulebook(reader, plan)
	if err == nil {
		r.last.Store(rules)
	}
	return rules, err
}
