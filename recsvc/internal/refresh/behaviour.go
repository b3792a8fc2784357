package refresh

import (
	"context"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// leastFollowed is the fewest plays from lists by which a follow rate is planned with. Where an app sends
// no list ids, a few plays from the dashboard would otherwise pass for a rate of 0.
const leastFollowed = 100

// measure returns the settings with the follow rate and the position decay of the stored plays, where those are not set.
func measure(ctx context.Context, reader *store.Reader, settings plans.Settings) (plans.Settings, error) {
	var behaviour impact.Behaviour
	if settings.WantsMeasuring() {
		var err error
		if behaviour, err = impact.MeasureBehaviour(ctx, reader); err != nil {
			return settings, err
		}
	}
	followRate := valueOf(behaviour.SteeredFollowRate)
	if followRate != nil && *followRate*float64(behaviour.Plays) < leastFollowed {
		followRate = nil
	}
	return settings.WithMeasured(followRate, valueOf(behaviour.PositionDecay)), nil
}

func valueOf(estimate *impact.Estimate) *float64 {
	if estimate == nil {
		return nil
	}
	return &estimate.Value
}

// simulatedViewers passes the label on from plan to plan, since the simulated plays stay in the store.
func (in *Input) simulatedViewers() bool {
	return in.job.SimulatedViewers || in.inService != nil && in.inService.SimulatedViewers
}

// notesOnBehaviour says what limits the worth of the measured settings.
func (in *Input) notesOnBehaviour() (notes dataset.Notes) {
	settings := in.job.Settings
	if in.simulatedViewers() && (settings.WeightBasis == plans.Measured || settings.DecayBasis == plans.Measured) {
		notes.Add("what this plan calls measured comes from the demo's simulated viewers, and says nothing of real ones")
	}
	if settings.WeightBasis != plans.Measured {
		return notes
	}
	own := 0
	for _, u := range in.data.Users {
		if u.Weight != nil {
			own++
		}
	}
	notes.Count(own, "users whose own recommendation_weight stands in place of the measured follow rate")
	return notes
}
