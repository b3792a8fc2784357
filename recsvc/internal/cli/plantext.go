package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// noFigure stands where a plan that an earlier version stored has no figure.
const noFigure = "-"

// writePlan writes what a plan saves, and then the figures of its sites and tenants.
func writePlan(w io.Writer, plan plans.Plan) error {
	if _, err := io.WriteString(w, savingsText(plan)); err != nil {
		return err
	}
	sites, tenants := planTable(plan), tenantTable(plan)
	if err := sites.WriteText(w); err != nil || len(tenants.Rows) == 0 {
		return err
	}
	fmt.Fprintln(w)
	return tenants.WriteText(w)
}

// savingsText is a paragraph, or empty for a plan that was not compared with the blind policy.
func savingsText(plan plans.Plan) string {
	savings := holdings.SavingsOf(plan)
	if savings == nil {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "Modelled: %s against blind, which caches what will be played and leaves the lists alone.\n", plan.Policy)
	fmt.Fprintf(&text, "  origin plays saved %7s  if %s of plays follow a list\n", savedPercent(savings.Plays), table.Percent(savings.FollowRate, 0))
	fmt.Fprintf(&text, "  origin bytes saved %7s\n", savedPercent(savings.Bytes))
	fmt.Fprintf(&text, "  quality kept       %7s  of the best lists' score\n\n", table.Percent(savings.QualityKept, 1))
	text.WriteString(basesText(plan))
	if len(savings.ByFollowRate) == 0 {
		return text.String()
	}
	var rates, saved strings.Builder
	for _, at := range savings.ByFollowRate {
		fmt.Fprintf(&rates, " %7s", table.Percent(at.FollowRate, 0))
		fmt.Fprintf(&saved, " %7s", savedPercent(at.Plays))
	}
	fmt.Fprintln(&text, "With the same caches, if another share of plays follows a list:")
	fmt.Fprintf(&text, "  follow rate       %s\n", &rates)
	fmt.Fprintf(&text, "  origin plays saved%s\n\n", &saved)
	return text.String()
}

// basesText says where the plan has its viewers' habits from.
func basesText(plan plans.Plan) string {
	basis := func(b plans.Basis) string {
		if b == plans.Measured && plan.SimulatedViewers {
			return "measured on simulated viewers"
		}
		return string(b)
	}
	weight := fmt.Sprintf("%s (%s)", table.Percent(plan.DefaultWeight, 1), basis(plan.WeightBasis))
	if plan.Simulated && plan.WeightBasis != plans.Measured {
		weight = "simulated"
	}
	return fmt.Sprintf("The position decay is %s (%s).\nThe follow rate is %s for users who have no weight of their own.\n\n",
		table.Number(plan.PositionDecay), basis(plan.DecayBasis), weight)
}

// savedPercent gives no minus sign to a loss that rounds to nothing.
func savedPercent(share float64) string {
	if math.Abs(share) < 0.0005 {
		share = 0
	}
	return table.Percent(share, 1)
}

func planTable(p plans.Plan) table.Table {
	t := table.Table{Columns: []string{"site", "users", "cached", "used", "capacity", "hit rate", "blind", "popular", "bound", "gap", "satisfaction", "solved in"}}
	_, compared := p.Savings()
	for _, s := range p.Sites {
		blind := noFigure
		if compared {
			blind = table.Percent(s.BlindHitRate, 2)
		}
		t.Add(s.Site, table.Count(s.Users), table.Count(s.NumCached), catalog.FormatSize(s.Used), catalog.FormatSize(s.Capacity),
			table.Percent(s.HitRate, 2), blind, table.Percent(s.PopularHitRate, 2), table.Percent(s.UpperBound, 2), table.Percent(s.Gap, 3),
			table.Fixed(s.Satisfaction, 3), table.Fixed(s.SolveSeconds, 2)+"s")
	}
	return t
}

func tenantTable(p plans.Plan) table.Table {
	t := table.Table{Columns: []string{"site", "tenant", "slices", "used", "load", "hit rate"}}
	for _, s := range p.Sites {
		for _, part := range s.Tenants {
			t.Add(s.Site, cmp.Or(part.Tenant, "(no contract)"), table.Count(part.Slices), catalog.FormatSize(part.Used),
				table.Percent(part.Load, 1), table.Percent(part.HitRate, 2))
		}
	}
	return t
}
