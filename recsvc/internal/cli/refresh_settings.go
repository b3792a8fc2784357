package cli

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// refreshFlags adds a flag for each of the settings of a refresh.
func refreshFlags(flags *pflag.FlagSet, s *plans.Settings) {
	planFlags(flags, s)
	measuringFlags(flags, s)
	flags.BoolVar(&s.WarmStart, "warm-start", s.WarmStart, "start the search from the plan in service")
}

// The flags of the settings that can be measured.
const weightFlag, decayFlag = "default-recommendation-weight", "position-decay"

// measuringFlags adds the holdback, and lets the flags of [planFlags] ask for a measured value.
func measuringFlags(flags *pflag.FlagSet, s *plans.Settings) {
	flags.Var(numbers.one(&s.Holdback), "holdback", "share of users whose lists ignore the cache; with a share such as 10%, recsvc impact can measure the gain against them")
	for _, name := range []string{weightFlag, decayFlag} {
		flag := flags.Lookup(name)
		number := flag.Value
		flag.Usage += `; it is measured once there are enough plays, unless you give a number, and the value "measured" goes back to that`
		flag.Value = flagValue{name: number.Type(), get: number.String, set: func(text string) error {
			if plans.Basis(text) == plans.Measured {
				return nil
			}
			return number.Set(text)
		}}
	}
}

// givenSettings are those that a flag, a variable or the file has set, in order and as they were written.
type givenSettings []givenSetting

type givenSetting struct{ flag, text string }

// recordSettings returns a list that grows as the flags of [refreshFlags] are set.
func recordSettings(flags *pflag.FlagSet) *givenSettings {
	given := new(givenSettings)
	settingFlags(new(plans.Settings)).VisitAll(func(setting *pflag.Flag) {
		flag := flags.Lookup(setting.Name)
		if flag == nil { // The demo lacks some.
			return
		}
		value := flag.Value
		flag.Value = flagValue{name: value.Type(), get: value.String, set: func(text string) error {
			*given = append(*given, givenSetting{flag: flag.Name, text: text})
			return value.Set(text)
		}}
	})
	return given
}

func settingFlags(s *plans.Settings) *pflag.FlagSet {
	flags := pflag.NewFlagSet("settings", pflag.ContinueOnError)
	refreshFlags(flags, s)
	return flags
}

func (g givenSettings) has(flag string) bool {
	return slices.ContainsFunc(g, func(given givenSetting) bool { return given.flag == flag })
}

// measurable returns what was last given for a setting that can be measured, and that its flag has left at value.
func (g givenSettings) measurable(flag string, value float64) plans.Given {
	for _, given := range slices.Backward(g) {
		switch {
		case given.flag != flag:
		case plans.Basis(given.text) == plans.Measured:
			return plans.Given{Basis: plans.Measured}
		default:
			return plans.Given{Value: &value}
		}
	}
	return plans.Given{}
}

// withBases settles the weight and the decay, once the given settings have turned before into after.
func (g givenSettings) withBases(before, after plans.Settings) plans.Settings {
	return after.WithGiven(before, g.measurable(weightFlag, after.DefaultWeight), g.measurable(decayFlag, after.PositionDecay))
}

// over lays the given settings over others.
func (g givenSettings) over(before plans.Settings) (plans.Settings, error) {
	settings := before
	flags := settingFlags(&settings)
	for _, given := range g {
		if err := flags.Set(given.flag, given.text); err != nil {
			return settings, err
		}
	}
	return g.withBases(before, settings), nil
}

// suggestOrdered speaks up where the order of a list matters, which the default policy ignores.
func suggestOrdered(cmd *cobra.Command, s plans.Settings) {
	const longList = 10
	if s.Policy == joint.RAViR && (s.Count >= longList || s.Count > 1 && s.PositionDecay > 0) {
		note(cmd, "--policy ordered suits these lists better: ravir moves cached titles to the front, and its tolerance does not count that cost")
	}
}

// settingsInService returns those of a store's plan in service, or nil if there is none.
func settingsInService(s *store.Store) (*plans.Settings, error) {
	reader := s.NewReader()
	defer reader.Close()
	plan, err := plans.Read(reader, plans.Current)
	if errors.Is(err, store.ErrNoPlan) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return &plan.Settings, nil
}

// settingsInService returns those of the server's plan in service, or nil if there is none.
func (r remote) settingsInService() (*plans.Settings, error) {
	history, err := call[plans.History](http.MethodGet, "/plans")(r)
	for _, plan := range history.Plans {
		if plan.ID == history.Current {
			return &plan.Settings, err
		}
	}
	return nil, err
}

// reportSettings names each setting that a refresh has changed. kept is what --keep-settings
// plans with, so whatever differs from that has changed without being asked for.
// What measuring has changed is neither, and the plan's text tells of it.
func reportSettings(cmd *cobra.Command, before, kept plans.Settings, plan plans.Plan) {
	before, kept = before.MeasuredAs(plan.Settings), kept.MeasuredAs(plan.Settings)
	if asked := plans.ChangedSettings(before, kept); len(asked) > 0 {
		texts := make([]string, len(asked))
		for i, change := range asked {
			texts[i] = change.String()
		}
		note(cmd, "settings changed: "+strings.Join(texts, ", "))
	}
	if site, _ := plan.Site(dataset.DefaultSite); site.Capacity != plan.Capacity {
		kept.Capacity = plan.Capacity // Described sites have their own sizes, so the setting has no effect.
	}
	if unasked := plans.ChangedSettings(kept, plan.Settings); len(unasked) > 0 {
		warn(cmd, "settings that were not given went back to their defaults", unasked,
			"Add --keep-settings to keep those of the plan in service; `recsvc plans rollback` brings the old plan back.")
	}
}

// warnOfDrasticChange follows the result, so that it is the last thing on the screen.
func warnOfDrasticChange(cmd *cobra.Command, plan plans.Plan) {
	if c := plan.Comparison; c.Drastic() {
		warn(cmd, fmt.Sprintf("plan %s is now in service, and is a drastic change from plan %s", plan.ID, c.From), c.Warnings,
			fmt.Sprintf("If that is not what you meant, undo it with `recsvc plans rollback %s`.", c.From))
	}
}
