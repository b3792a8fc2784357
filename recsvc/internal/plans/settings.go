package plans

import (
	"cmp"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// MaxCount is the longest list that may be planned or asked for.
const MaxCount = 500

// UsualDecay is the position decay that the ordered policy takes where none is named.
const UsualDecay = 0.8

// SuggestedTolerance suits the ordered policy with rows of 20; docs/results.md says how it was chosen.
const SuggestedTolerance = 0.05

// Settings is everything beside the data that decides a plan. They are stored
// with the plan, and it is served with them.
type Settings struct {
	Policy      joint.Policy `json:"policy"`
	Model       string       `json:"model"`
	Tolerance   float64      `json:"tolerance"`
	Count       int          `json:"count"`
	IncludeSeen bool         `json:"include_seen"`
	// PositionDecay says how much less each later slot of a list is played.
	PositionDecay float64 `json:"position_decay"`
	DecayBasis    Basis   `json:"position_decay_basis"`
	// ResolutionWeight says how much resolution counts against taste, from 0 to 1.
	ResolutionWeight float64 `json:"resolution_weight"`
	// Holdback is the share of the users who get plain lists, so that the gain can be measured.
	Holdback float64 `json:"holdback"`
	// Capacity is that of the default site.
	Capacity int64 `json:"capacity_bytes"`
	// Keeping says which variants of a cached rendition are held, and which lower rung with it.
	catalog.Keeping

	// Placement, if given, replaces that of every site.
	Placement catalog.Placement `json:"placement,omitempty"`
	// Allocation, if given, replaces that of the network.
	Allocation catalog.Allocation `json:"allocation,omitempty"`
	FillBudget Budget             `json:"fill_budget"`
	// ForecastMethod and ForecastAlpha are for a store that has views. An alpha of 0 is fitted.
	ForecastMethod forecast.Method `json:"forecast_method"`
	ForecastAlpha  float64         `json:"forecast_alpha"`
	// NextEpisodes counts viewers' next episodes and unfinished titles as demand.
	NextEpisodes bool `json:"next_episodes"`

	// DefaultDevice and DefaultWeight stand in for what a user's record leaves out.
	DefaultDevice catalog.Resolution `json:"default_max_resolution"`
	DefaultWeight float64            `json:"default_recommendation_weight"`
	// WeightBasis is that of DefaultWeight, which is the follow rate of the users who have no weight of their own.
	WeightBasis Basis `json:"default_recommendation_weight_basis"`
	// Seed draws the renditions and devices, where they are simulated.
	Seed uint64 `json:"seed"`

	Gap    float64 `json:"gap"`
	Effort float64 `json:"effort"`
	// TimeLimit is in seconds; 0 means none.
	TimeLimit float64 `json:"time_limit_seconds"`
	// WarmStart starts the solver from the plan in service.
	WarmStart bool `json:"warm_start"`
}

// Defaults returns the settings that apply where none are given.
func Defaults() Settings {
	return Settings{
		Policy: joint.RAViR, Model: models.Names()[0], Tolerance: 0.1, Count: 3, ResolutionWeight: 1, Capacity: 500e9,
		DefaultDevice: 1080, DefaultWeight: 0.6, Seed: 1, Gap: 0.0005, Effort: 1, ForecastMethod: forecast.SES, NextEpisodes: true,
		DecayBasis: Assumed, WeightBasis: Assumed,
	}
}

// Check reports the first setting that is not valid, as a [refusal.FieldError].
func (s Settings) Check() error {
	const maxEffort, maxSeconds = 1e6, 1e9
	return cmp.Or(
		refusal.InField("policy", s.Policy.Check()),
		refusal.InField("model", models.Check(s.Model)),
		refusal.InField("tolerance", profiles.CheckTolerance(s.Tolerance)),
		refusal.InField("count", require(s.Count >= 1 && s.Count <= MaxCount, "count %d is not between 1 and %d", s.Count, MaxCount)),
		refusal.InField("position_decay", profiles.CheckPositionDecay(s.PositionDecay)),
		refusal.InField("position_decay_basis", s.DecayBasis.check()),
		refusal.InField("resolution_weight", require(s.ResolutionWeight >= 0 && s.ResolutionWeight <= 1, "resolution weight %v is not between 0 and 1", s.ResolutionWeight)),
		refusal.InField("holdback", require(s.Holdback >= 0 && s.Holdback < 1, "holdback %v is not at least 0 and below 1; a tenth is 10%% or 0.1", s.Holdback)),
		refusal.InField("capacity_bytes", require(s.Capacity > 0, "capacity %d is not above 0", s.Capacity)),
		refusal.InField("default_max_resolution", require(s.DefaultDevice > 0, "the default device has no resolution")),
		refusal.InField("default_recommendation_weight", require(s.DefaultWeight >= 0 && s.DefaultWeight <= 1, "default weight %v is not between 0 and 1", s.DefaultWeight)),
		refusal.InField("default_recommendation_weight_basis", s.WeightBasis.check()),
		refusal.InField("codecs", checkCodecs(s.Codecs)),
		refusal.InField("bitrates", s.Bitrates.Check()),
		refusal.InField("placement", s.Placement.Check()),
		refusal.InField("allocation", s.Allocation.Check()),
		refusal.InField("forecast_method", forecast.Options{Method: s.ForecastMethod}.Check()),
		refusal.InField("forecast_alpha", s.forecast().Check()),
		refusal.InField("gap", require(s.Gap >= 0 && s.Gap < 1, "gap %v is not at least 0 and below 1", s.Gap)),
		refusal.InField("effort", require(s.Effort > 0 && s.Effort <= maxEffort, "effort %v is not above 0 and at most %v", s.Effort, maxEffort)),
		refusal.InField("time_limit_seconds", require(s.TimeLimit >= 0 && s.TimeLimit <= maxSeconds, "a time limit of %v seconds is not possible", s.TimeLimit)),
	)
}

func checkCodecs(codecs []string) error {
	const most = 32
	err := require(len(codecs) <= most, "%d codecs are more than the limit of %d", len(codecs), most)
	for _, codec := range codecs {
		err = cmp.Or(err, catalog.CheckCodec(codec))
	}
	return err
}

func require(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func (s Settings) forecast() forecast.Options {
	return forecast.Options{Method: s.ForecastMethod, Alpha: s.ForecastAlpha}
}

// Lists returns the settings that shape every list.
func (s Settings) Lists() joint.Lists {
	return joint.Lists{Count: s.Count, IncludeSeen: s.IncludeSeen, PositionDecay: s.PositionDecay}
}

// Weigh returns the ranker with the settings' weight of resolution.
func (s Settings) Weigh(ranker *profiles.Ranker) *profiles.Ranker {
	return ranker.WithResolutionWeight(s.ResolutionWeight)
}

// Options returns the settings that the solver needs.
func (s Settings) Options() joint.Options {
	return joint.Options{Policy: s.Policy, Capacity: s.Capacity, Gap: s.Gap, Effort: s.Effort}
}

// Loading returns the settings with which the data is read.
func (s Settings) Loading() dataset.Options {
	return dataset.Options{Seed: s.Seed, Keeping: s.Keeping, Forecast: new(s.forecast()), NextEpisodes: s.NextEpisodes}
}

// Assumptions returns the settings that complete a user's record.
func (s Settings) Assumptions() dataset.Assumptions {
	return dataset.Assumptions{
		Device: s.DefaultDevice, Weight: s.DefaultWeight, WeightMeasured: s.WeightBasis == Measured,
		Tolerance: s.Tolerance, Holdback: s.Holdback, Seed: s.Seed,
	}
}
