package holdout

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report leads with what is saved against blind. It then shows the headline's plans in full, and the rest of the grid by hit rate.
func (r Result) Report() report.Report {
	at := fmt.Sprintf(" at tolerance %s and %s", table.Number(r.Tolerance), catalog.FormatSize(r.Capacity))
	assuming, depth := " ("+r.assuming()+")", fmt.Sprint("@", r.Count)
	return report.Report{
		Title:    "Models and policies on held-out ratings",
		Headline: r.bars(at + assuming),
		Method:   r.method(),
		Basis:    report.WithOrigin(r.generated, r.Simulated, report.Replayed, report.Modelled),
		Tables: append(r.savingTables(), []report.Table{
			{Heading: "Hit rate" + at + assuming, Table: r.headline([]string{"replayed", "interval", "modelled", "byte_hit_rate", "precision" + depth}, func(p PlanRow) []string {
				return []string{valueCell(p.ReplayedHitRate), intervalCell(p.ReplayedHitRate), optionalCell(p.ModelledHitRate), valueCell(p.ByteHitRate), valueCell(p.Precision)}
			})},
			{Heading: "Ranking by score alone", Table: r.rankings()},
			{Heading: "Served lists" + at, Table: r.headline([]string{"ndcg" + depth, "recall" + depth, "coverage", "distortion", "worst", "satisfaction"}, func(p PlanRow) []string {
				return []string{valueCell(p.NDCG), valueCell(p.Recall), report.Fixed(p.Coverage), report.Fixed(p.MeanDistortion), report.Fixed(p.WorstDistortion), report.Fixed(p.Satisfaction)}
			})},
			{Heading: "Share of unprompted plays that hit" + at, Table: r.headline([]string{"modelled", "replayed", "interval"}, func(p PlanRow) []string {
				return []string{optionalCell(p.ModelledUnprompted), valueCell(p.ReplayedUnprompted), intervalCell(p.ReplayedUnprompted)}
			})},
			{Heading: "Replayed hit rate by device" + at + assuming, Table: r.byDevice()},
			{Heading: "Replayed hit rate by capacity" + assuming, Table: r.byCapacity()},
			{Heading: "Replayed hit rate of ravir over that of popular" + at + ", by follow rate w", Table: r.gains()},
		}...),
		Data:   r.data(),
		Charts: r.charts(),
	}
}

func (r Result) assuming() string {
	return fmt.Sprintf("assuming that %s of plays follow a list", table.Percent(r.MeanWeight, 0))
}

func (r Result) method() []string {
	lines := append(evaluate.PolicyNotes(r.Grid.Policies...),
		evaluate.SlotNote(r.Count, r.PositionDecay),
		"Quality kept is the lists' precision on the held-out ratings, over that of blind's lists.",
		"A tolerance counts as keeping the quality only if all smaller ones keep it too. At the sure tolerance, even the low end of the quality's interval is enough. "+
			"The crossing is where the quality falls below the mark, estimated between two of the tolerances tried.",
	)
	if !slices.Contains(r.Grid.Policies, joint.Ordered) {
		lines = append(lines, "For rows whose first slots are played most, try --policies ordered,ravir --count 20.")
	}
	for _, s := range r.Splits {
		rule := "each user's last fifth"
		if s.Split == ByDate {
			rule = "all from " + formatTime(s.Cutoff.Unix()) + " on"
		}
		lines = append(lines, fmt.Sprintf("Split by %s holds out %s (ratings: %s; users: %s; cold users: %s).",
			s.Split, rule, table.Count(s.HeldOutRatings), table.Count(s.HeldOutUsers), table.Count(s.ColdUsers)))
	}
	lines = append(lines,
		r.Assumption,
		"Only the plays that come from no list are replayed: each held-out rating counts as a play of the best rendition that its user can play.",
		"A cold user has no training rating, and is taken to prefer what is popular.",
		"lru is warmed with the training ratings, then fed the held-out ones in time order, and keeps learning.",
		"Under lru, users play their best list once, just before their first held-out rating, and the cache sees each slot as often as it is played.",
		"A held-out rating of 4 or more is relevant, as is an unrated title that was played and not given up. Intervals are 95%, by bootstrap over users.",
		"A cell is empty where its figure is not defined, such as a gain over no hits at all.",
	)
	if r.Simulated {
		lines = append(lines, evaluate.SimulatedNote)
	}
	return lines
}

func (r Result) atHeadlineTolerance(p PlanRow) bool {
	return p.Tolerance == r.Tolerance || p.Policy == lruPolicy
}

// headline has a row for each plan at the headline's tolerance and capacity.
func (r Result) headline(columns []string, cells func(PlanRow) []string) table.Table {
	t := table.Table{Columns: append([]string{"split", "model", "policy"}, columns...)}
	for _, s := range r.Splits {
		for _, p := range s.Plans {
			if r.atHeadlineTolerance(p) && p.Capacity == r.Capacity {
				t.Add(append([]string{string(s.Split), p.Model, p.Policy}, cells(p)...)...)
			}
		}
	}
	return t
}

func (r Result) rankings() table.Table {
	depth := fmt.Sprint("@", r.RankingDepth)
	t := table.Table{Columns: []string{"split", "model", "users", "ndcg" + depth, "interval", "precision" + depth, "recall" + depth, "coverage"}}
	for _, s := range r.Splits {
		for _, m := range s.Rankings {
			t.Add(string(s.Split), m.Model, table.Count(m.RelevantUsers), valueCell(m.NDCG), intervalCell(m.NDCG), valueCell(m.Precision), valueCell(m.Recall), report.Fixed(m.Coverage))
		}
	}
	return t
}

func (r Result) byDevice() table.Table {
	var devices []string
	for _, d := range r.Splits[0].Plans[0].Devices {
		devices = append(devices, d.Device)
	}
	return r.headline(devices, func(p PlanRow) (cells []string) {
		for _, d := range p.Devices {
			cells = append(cells, valueCell(d.ReplayedHitRate))
		}
		return cells
	})
}

// byCapacity has a row for each tolerance of the policies that heed it.
func (r Result) byCapacity() table.Table {
	t := table.Table{Columns: []string{"split", "model", "policy", "tolerance"}}
	for _, capacity := range r.Grid.Capacities {
		t.Columns = append(t.Columns, catalog.FormatSize(capacity))
	}
	for _, s := range r.Splits {
		for _, p := range byPolicy(s.Plans) {
			tolerance := table.Number(p.Tolerance)
			if ignoresTolerance(p.Policy) {
				if tolerance = "any"; !r.atHeadlineTolerance(p) {
					continue
				}
			}
			report.ExtendRow(&t, []string{string(s.Split), p.Model, p.Policy, tolerance}, valueCell(p.ReplayedHitRate))
		}
	}
	return t
}

// byPolicy brings together the plans of each model and policy.
func byPolicy(plans []PlanRow) []PlanRow {
	first := func(p PlanRow) int {
		return slices.IndexFunc(plans, func(other PlanRow) bool { return other.Model == p.Model && other.Policy == p.Policy })
	}
	return slices.SortedStableFunc(slices.Values(plans), func(a, b PlanRow) int { return first(a) - first(b) })
}

func (r Result) gains() table.Table {
	t := table.Table{Columns: []string{"split", "model"}}
	for _, weight := range gainRates {
		t.Columns = append(t.Columns, "w="+table.Number(weight))
	}
	for _, s := range r.Splits {
		for _, w := range s.Weights {
			report.ExtendRow(&t, []string{string(s.Split), w.Model}, valueCell(w.Gain))
		}
	}
	return t
}

// data has a row for each plan of the grid.
func (r Result) data() *table.Table {
	t := &table.Table{Columns: []string{
		"split", "model", "policy", "tolerance", "capacity_gb", "assumed_mean_weight", "replayed_hit_rate", "replayed_low", "replayed_high",
		"modelled_hit_rate", "replayed_unprompted_hit_share", "modelled_unprompted_hit_share", "byte_hit_rate",
		"ndcg", "precision", "recall", "coverage", "mean_distortion", "worst_distortion", "satisfaction",
		"origin_plays_saved", "origin_bytes_saved", "quality_kept", "past_tolerance",
	}}
	for _, s := range r.Splits {
		for _, p := range s.Plans {
			low, high := endCells(p.ReplayedHitRate)
			t.Add(string(s.Split), p.Model, p.Policy, table.Number(p.Tolerance), table.Number(report.Gigabytes(p.Capacity)), report.Fixed(r.MeanWeight),
				valueCell(p.ReplayedHitRate), low, high, optionalCell(p.ModelledHitRate), valueCell(p.ReplayedUnprompted), optionalCell(p.ModelledUnprompted),
				valueCell(p.ByteHitRate), valueCell(p.NDCG), valueCell(p.Precision), valueCell(p.Recall),
				report.Fixed(p.Coverage), report.Fixed(p.MeanDistortion), report.Fixed(p.WorstDistortion), report.Fixed(p.Satisfaction),
				valueCell(p.PlaysSaved), valueCell(p.BytesSaved), valueCell(p.QualityKept), report.Fixed(p.PastTolerance))
		}
	}
	return t
}
