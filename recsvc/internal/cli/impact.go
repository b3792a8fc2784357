package cli

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func impactCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "impact",
		Short: "Measure the follow rate and the gain on your own plays",
		Long: `Measure, on the stored plays, how often viewers follow a list and how much less its later
positions are played. For that, your app must send each list's list_id back with the plays that
it leads to.

If the plan was made with "refresh --holdback", the users whose lists favour the cache are also
compared with the held-back users, who get their best lists. The 95% intervals stay valid
however often you look.`,
		Example: `  recsvc impact --data mydata
  recsvc impact --server http://127.0.0.1:8080 --json`,
		Args: noArguments,
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		report, err := ask(data, call[impact.Report](http.MethodGet, "/impact"),
			withReader(func(reader *store.Reader) (impact.Report, error) { return impact.Measure(cmd.Context(), reader) }))
		if err != nil {
			return err
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), report)
		}
		if err := writeImpact(cmd.OutOrStdout(), &report); err != nil {
			return err
		}
		note(cmd, report.Notes...)
		return nil
	}
	return cmd
}

// writeImpact prints the tables that have rows, with a blank line between them.
func writeImpact(w io.Writer, r *impact.Report) error {
	for i, t := range []table.Table{behaviourTable(r), armsTable(r), periodsTable(r), cachesTable(r)} {
		if len(t.Rows) == 0 {
			continue
		}
		if i > 0 {
			fmt.Fprintln(w)
		}
		if err := t.WriteText(w); err != nil {
			return err
		}
	}
	return nil
}

func behaviourTable(r *impact.Report) (t table.Table) {
	if !r.Since.IsZero() {
		t.Add("period", r.Since.Format(time.RFC3339)+" to "+r.Until.Format(time.RFC3339))
	}
	t.Add("plays", table.Count(r.Plays))
	t.Add("users who played", table.Count(r.Users))
	t.Add("unknown list ids", table.Count(r.UnknownListIDs))
	t.Add("holdback", table.Percent(r.Holdback, 1))
	t.Add("follow rate", estimateCell(r.FollowRate, rateCell))
	t.Add("position decay", estimateCell(r.PositionDecay, hundredthsCell))
	return t
}

func armsTable(r *impact.Report) table.Table {
	t := table.Table{Columns: []string{"arm", "figure", "measured", table.Percent(r.Confidence, 0) + " interval"}}
	if r.Arms.Treated.Plays+r.Arms.HeldBack.Plays == 0 {
		return t
	}
	addFigures := func(arm string, f impact.Figures) {
		add := func(figure string, e *impact.Estimate, cell func(float64) string) {
			if e != nil {
				t.Add(arm, figure, cell(e.Value), cell(e.Low)+" to "+cell(e.High))
			}
		}
		add("hit rate", f.HitRate, rateCell)
		add("origin bytes a user", f.OriginBytesPerUser, func(bytes float64) string { return catalog.FormatSize(int64(bytes)) })
		add("plays a user", f.PlaysPerUser, hundredthsCell)
		add("watch seconds a user", f.WatchSecondsPerUser, func(seconds float64) string { return table.Count(int64(math.Round(seconds))) })
	}
	addArm := func(name string, arm impact.Arm) {
		t.Add(name, "users", table.Count(arm.Users))
		t.Add(name, "plays", table.Count(arm.Plays))
		addFigures(name, arm.Figures)
	}
	addArm("treated", r.Arms.Treated)
	addArm("held back", r.Arms.HeldBack)
	addFigures("held back, replayed", r.Arms.HeldBackReplayed)
	addFigures("plain difference", r.Difference)
	addFigures("corrected difference", r.CorrectedDifference)
	return t
}

// periodsTable has the last few plans. The JSON has them all.
func periodsTable(r *impact.Report) table.Table {
	const most = 10
	t := table.Table{Columns: []string{"plan", "from", "plays", "hit rate", "modelled", "follow rate", "assumed"}}
	cell := func(rate *float64) string {
		if rate == nil {
			return noFigure
		}
		return rateCell(*rate)
	}
	for _, p := range r.OverTime[max(len(r.OverTime)-most, 0):] {
		t.Add(p.Plan, p.From.Format(time.RFC3339), table.Count(p.Plays),
			cell(p.HitRate), cell(p.ModelledHitRate), cell(p.FollowRate), cell(p.AssumedFollowRate))
	}
	return t
}

// cachesTable has the last week of the imported access logs. The JSON has every day.
func cachesTable(r *impact.Report) table.Table {
	const days = 7
	var lastDay catalog.Day
	for _, c := range r.Caches {
		lastDay = max(lastDay, c.Day)
	}
	t := table.Table{Columns: []string{"site", "day", "requests", "hit rate", "byte hit rate"}}
	for _, c := range r.Caches {
		if c.Day > lastDay-days {
			t.Add(c.Site, c.Day.String(), table.Count(c.Requests), rateCell(c.HitRate), rateCell(c.ByteHitRate))
		}
	}
	return t
}

func estimateCell(e *impact.Estimate, cell func(float64) string) string {
	if e == nil {
		return "too little data"
	}
	return fmt.Sprintf("%s (%s to %s)", cell(e.Value), cell(e.Low), cell(e.High))
}

func rateCell(rate float64) string { return table.Percent(rate, 1) }

func hundredthsCell(x float64) string { return table.Fixed(x, 2) }
