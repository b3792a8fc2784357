package cli

import (
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// A syntax reads and writes one kind of value.
type syntax[T any] struct {
	name   string
	parse  func(string) (T, error)
	format func(T) string
}

var (
	sizes       = syntax[int64]{"size", catalog.ParseSize, zeroAsEmpty(catalog.FormatSize)}
	resolutions = syntax[catalog.Resolution]{"resolution", catalog.ParseResolution, zeroAsEmpty(catalog.Resolution.String)}
	bitrates    = syntax[int64]{"bitrate", catalog.ParseBitrate, func(bitrate int64) string { return strconv.FormatInt(bitrate, 10) }}
	codecs      = syntax[string]{"codec", func(s string) (string, error) { return s, catalog.CheckCodec(s) }, catalog.CodecFamily}
	numbers     = syntax[float64]{"number", parseNumber, table.Number}
	counts      = syntax[int]{"count", parseCount, strconv.Itoa}
	seconds     = syntax[float64]{"duration", parseSeconds, zeroAsEmpty(func(s float64) string { return table.Number(s) + "s" })}
	budgets     = syntax[plans.Budget]{"budget", plans.ParseBudget, plans.Budget.String}
	placements  = named[catalog.Placement]("placement")
	allocations = named[catalog.Allocation]("allocation")
	policies    = named[joint.Policy]("policy")
)

// named is the syntax of a name that can check itself.
func named[T interface {
	~string
	Check() error
}](kind string) syntax[T] {
	return syntax[T]{kind, func(s string) (T, error) { return T(s), T(s).Check() }, func(name T) string { return string(name) }}
}

func zeroAsEmpty[T comparable](format func(T) string) func(T) string {
	return func(value T) string {
		if value == *new(T) {
			return ""
		}
		return format(value)
	}
}

// parseNumber reads what a file may hold: 0.1, 0,1 or 10%.
func parseNumber(s string) (float64, error) {
	// A comma before three digits may set off thousands, and so is not taken.
	number := strings.TrimSpace(s)
	if whole, decimals, ok := strings.Cut(number, ","); ok && (whole == "0" || len(decimals) != 3) {
		number = whole + "." + decimals
	}
	if percent, ok := strings.CutSuffix(number, "%"); ok {
		number = strings.TrimSpace(percent) + "e-2"
	}
	x, err := strconv.ParseFloat(number, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q is not a number", s)
	}
	return x, nil
}

func parseCount(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number", s)
	}
	return n, nil
}

func parseSeconds(s string) (float64, error) {
	if d, err := time.ParseDuration(s); err == nil {
		return d.Seconds(), nil
	}
	if x, err := parseNumber(s); err == nil && !strings.Contains(s, "%") {
		return x, nil
	}
	return 0, fmt.Errorf("%q is not a duration such as 30s or 5m", s)
}

// one returns a flag for one value.
func (s syntax[T]) one(target *T) pflag.Value {
	return flagValue{s.name, func() string { return s.format(*target) }, func(text string) (err error) {
		*target, err = s.parse(text)
		return err
	}}
}

// optional returns a flag for a value that stays nil unless it is given.
func (s syntax[T]) optional(target **T) pflag.Value {
	get := func() string {
		if *target == nil {
			return ""
		}
		return s.format(**target)
	}
	return flagValue{s.name, get, func(text string) error {
		value, err := s.parse(text)
		*target = &value
		return err
	}}
}

// many returns a flag for values that are separated by commas, or given by repeating the flag.
func (s syntax[T]) many(target *[]T) pflag.Value {
	var given []T
	get := func() string {
		var texts []string
		for _, value := range *target {
			texts = append(texts, s.format(value))
		}
		return strings.Join(texts, ",")
	}
	return flagValue{s.name + ",...", get, func(text string) error {
		for part := range strings.SplitSeq(text, ",") {
			value, err := s.parse(strings.TrimSpace(part))
			if err != nil {
				return err
			}
			given = append(given, value)
		}
		*target = given
		return nil
	}}
}

// wholeValues returns a flag that may be repeated, and leaves it to the catalog to
// tell whether a comma separates values. A text with quotes is read as a row of CSV.
func wholeValues(target *[]string) pflag.Value {
	return flagValue{"stringSlice", func() string { return "[" + strings.Join(*target, ",") + "]" }, func(text string) error {
		values := []string{text}
		if strings.Contains(text, `"`) {
			if row, err := csv.NewReader(strings.NewReader(text)).Read(); err == nil {
				values = row
			}
		}
		*target = append(*target, values...)
		return nil
	}}
}

type flagValue struct {
	name string
	get  func() string
	set  func(string) error
}

func (f flagValue) Type() string          { return f.name }
func (f flagValue) String() string        { return f.get() }
func (f flagValue) Set(text string) error { return f.set(text) }

// planFlags adds the settings of one plan.
func planFlags(flags *pflag.FlagSet, s *plans.Settings) {
	flags.Var(sizes.one(&s.Capacity), "capacity", "size of the cache, where no sites.yaml has been imported")
	flags.Var(numbers.one(&s.Tolerance), "tolerance", "share of the best list's score that a list may give up, from 0 to below 1")
	flags.Var(policies.one(&s.Policy), "policy", "one of "+policies.many(new(joint.Policies())).String())
	flags.Var(placements.one(&s.Placement), "placement", "for every site, in place of its own: one of "+placements.many(new(catalog.Placements())).String())
	flags.Var(allocations.one(&s.Allocation), "allocation", "how tenants get their slices, in place of that in sites.yaml: one of "+allocations.many(new(catalog.Allocations())).String())
	flags.Var(budgets.one(&s.FillBudget), "fill-budget", "most that this refresh may add to the caches: a size for all sites, or a share such as 10%")
	flags.StringVar((*string)(&s.ForecastMethod), "forecast-method", string(s.ForecastMethod), "how views are forecast: ses or var")
	flags.Var(numbers.one(&s.ForecastAlpha), "forecast-alpha", "smoothing of the forecast, up to 1; 0 fits it")
	modelFlag(flags, s)
	seenFlag(flags, s)
	nextEpisodesFlag(flags, s)
	sharedPlanFlags(flags, s)
	flags.Var(seconds.one(&s.TimeLimit), "time-limit", "end the search after this long, with the best plan so far")
}

func modelFlag(flags *pflag.FlagSet, s *plans.Settings) {
	flags.StringVar(&s.Model, "model", s.Model, "scoring model: "+strings.Join(models.Names(), " or "))
}

func seenFlag(flags *pflag.FlagSet, s *plans.Settings) {
	flags.BoolVar(&s.IncludeSeen, "include-seen", s.IncludeSeen, "let lists hold titles that the user has rated or played")
}

func nextEpisodesFlag(flags *pflag.FlagSet, s *plans.Settings) {
	flags.BoolVar(&s.NextEpisodes, "next-episodes", s.NextEpisodes, "count viewers' next episodes and unfinished titles as demand")
}

// sharedPlanFlags adds the settings that no experiment varies.
func sharedPlanFlags(flags *pflag.FlagSet, s *plans.Settings) {
	flags.Var(counts.one(&s.Count), "count", "titles in a list")
	flags.Var(numbers.one(&s.PositionDecay), "position-decay", "slot k of a list draws plays in proportion to k^-decay; 0 has all slots alike")
	flags.Var(numbers.one(&s.ResolutionWeight), "resolution-weight", "how much resolution counts against taste, from 0 (not at all) to 1")
	flags.Var(codecs.many(&s.Codecs), "codecs", "codecs to hold of each cached rendition, such as h264,hevc (default its most widely decoded one)")
	flags.Var(named[catalog.BitrateChoice]("choice").one(&s.Bitrates), "bitrates", "which variants of each such codec to hold: lowest, highest or all (default lowest)")
	flags.Var(resolutions.one(&s.LowerRung), "lower-rung", "also hold each cached title at this resolution, for weak connections")
	flags.Var(resolutions.one(&s.DefaultDevice), "default-max-resolution", "most that a user without a device can play")
	flags.Var(numbers.one(&s.DefaultWeight), "default-recommendation-weight", "chance that a user without a weight follows a recommendation")
	flags.Uint64Var(&s.Seed, "seed", s.Seed, "seed of all that is simulated or drawn")
	flags.Var(numbers.one(&s.Gap), "gap", "stop once the hit rate is within this share of its upper bound")
	flags.Var(numbers.one(&s.Effort), "effort", "multiplies the solver's limit on work")
}

// alias lets other names stand for flags.
func alias(flags *pflag.FlagSet, names map[string]string) {
	earlier := flags.GetNormalizeFunc()
	flags.SetNormalizeFunc(func(flags *pflag.FlagSet, name string) pflag.NormalizedName {
		if meant, ok := names[name]; ok {
			name = meant
		}
		return earlier(flags, name)
	})
}
