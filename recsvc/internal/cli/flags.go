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

// planFlags adds the settings of one plan. As with every flag, docs/reference.md has only
// what a description says before its first semicolon, so that clause must stand alone.
func planFlags(flags *pflag.FlagSet, s *plans.Settings) {
	flags.Var(sizes.one(&s.Capacity), "capacity", "size of the cache, if there is no sites.yaml")
	flags.Var(numbers.one(&s.Tolerance), "tolerance", "share of the best list's score that may be lost; it is at least 0 and below 1, and a user's own tolerance comes first")
	flags.Var(policies.one(&s.Policy), "policy", "how caches and lists are chosen; see Policies below")
	flags.Var(placements.one(&s.Placement), "placement", "how titles are spread over a site's servers; it overrides sites.yaml; see Placements below")
	flags.Var(allocations.one(&s.Allocation), "allocation", "how the sites are divided among tenants; it overrides sites.yaml; see Allocations below")
	flags.Var(budgets.one(&s.FillBudget), "fill-budget", "most that one refresh may add to the caches; give a size for all sites together, such as 50GB, or a share of each, such as 10%")
	flags.StringVar((*string)(&s.ForecastMethod), "forecast-method", string(s.ForecastMethod), "`method` of forecasting views, ses or var; ses is simple exponential smoothing, and var is vector autoregression over the regions")
	flags.Var(numbers.one(&s.ForecastAlpha), "forecast-alpha", "weight of the latest day in ses; it is at most 1, and 0 fits it to the data")
	modelFlag(flags, s)
	seenFlag(flags, s)
	nextEpisodesFlag(flags, s)
	sharedPlanFlags(flags, s)
	flags.Var(seconds.one(&s.TimeLimit), "time-limit", "stop searching after this long, such as 30s; the best plan so far is kept, and training and scoring take their time on top")
}

func modelFlag(flags *pflag.FlagSet, s *plans.Settings) {
	flags.StringVar(&s.Model, "model", s.Model, "scoring `model`: "+strings.Join(models.Names(), " or "))
}

func seenFlag(flags *pflag.FlagSet, s *plans.Settings) {
	flags.BoolVar(&s.IncludeSeen, "include-seen", s.IncludeSeen, "also recommend titles that the user has rated or played")
}

func nextEpisodesFlag(flags *pflag.FlagSet, s *plans.Settings) {
	flags.BoolVar(&s.NextEpisodes, "next-episodes", s.NextEpisodes, "expect viewers to play next episodes and unfinished titles; --next-episodes=false turns that off")
}

// sharedPlanFlags adds the settings that no experiment varies.
func sharedPlanFlags(flags *pflag.FlagSet, s *plans.Settings) {
	flags.Var(counts.one(&s.Count), "count", "number of titles in a list; the most is 500")
	flags.Var(numbers.one(&s.PositionDecay), "position-decay", "how much less later positions in a list are played; position k gets plays in proportion to k^-decay, from 0 (all alike) to 10")
	flags.Var(numbers.one(&s.ResolutionWeight), "resolution-weight", "how much a lower resolution lowers a title's score; it is from 0 (not at all) to 1")
	flags.Var(codecs.many(&s.Codecs), "codecs", "codecs to cache of each rendition; give a list such as h264,hevc, or else the most widely decoded one is cached")
	flags.Var(named[catalog.BitrateChoice]("choice").one(&s.Bitrates), "bitrates", "bitrates to cache: lowest (the default), highest or all")
	flags.Var(resolutions.one(&s.LowerRung), "lower-rung", "also cache each title at this lower resolution; players fall back to it on a weak connection")
	flags.Var(resolutions.one(&s.DefaultDevice), "default-max-resolution", "highest resolution for users whose device is unknown")
	flags.Var(numbers.one(&s.DefaultWeight), "default-recommendation-weight", "follow rate of users who have none recorded")
	flags.Uint64Var(&s.Seed, "seed", s.Seed, "seed of everything that is simulated")
	flags.Var(numbers.one(&s.Gap), "gap", "stop searching within this share of the best possible hit rate")
	flags.Var(numbers.one(&s.Effort), "effort", "factor on the amount of searching; more can find a better plan, and takes longer")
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
