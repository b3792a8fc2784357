package cli

import (
	"cmp"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func plansCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plans",
		Short: "List, compare and roll back plans",
		Long: `List the plans that are kept, newest first. "Plays saved" and "bytes saved" are the shares of
the origin's load that a plan avoids, compared with the policy blind, which fills the same
caches but changes no list. "Quality kept" is the share of the best lists' score that its lists
keep. These figures are modelled, and assume the follow rate beside them.`,
		Example: `  recsvc plans --data mydata
  recsvc plans diff --data mydata
  recsvc plans rollback --data mydata 3`,
		Args: noArguments,
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		history, err := ask(data, call[plans.History](http.MethodGet, "/plans"), withReader(plans.ReadHistory))
		if err != nil {
			return err
		}
		if !*asJSON && len(history.Plans) > 0 {
			note(cmd, "figures are modelled; plays and bytes are those saved at the origin against blind")
		}
		return show(cmd, *asJSON, history, historyTable(history))
	}
	cmd.AddCommand(diffCommand(), rollbackCommand())
	return cmd
}

func diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff [[FROM] PLAN]",
		Short: "Show what a plan adds and drops at each site",
		Long: `Print how many renditions and bytes each site adds and drops in going from the plan FROM to the
plan PLAN. By default PLAN is the one in service, which you can also call "current", and FROM is
the one made before it. "recsvc plans" lists the ids.`,
		Example: `  recsvc plans diff --data mydata
  recsvc plans diff --data mydata 3 current --renditions`,
		Args: arguments("at most two plans' ids", 0, 2),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	each := cmd.Flags().Bool("renditions", false, "list each rendition that is added or dropped")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		from, id := "", plans.Current
		if len(args) > 0 {
			id = args[len(args)-1]
		}
		if len(args) > 1 {
			from = args[0]
		}
		diff, err := ask(data, call[plans.Diff](http.MethodGet, planPath(id, "/diff?from="+url.QueryEscape(from))),
			withReader(func(reader *store.Reader) (plans.Diff, error) { return plans.ReadDiff(reader, from, id) }))
		if err != nil {
			return err
		}
		if *each {
			return show(cmd, *asJSON, diff, changeTable(diff))
		}
		return show(cmd, *asJSON, diff, diffTable(diff))
	}
	return cmd
}

func rollbackCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rollback PLAN",
		Short: "Put an earlier plan back in service",
		Long: `Put a kept plan back in service, with its model and settings, until the next refresh. The data
and the later plans stay as they are. "recsvc plans" lists the ids.`,
		Example: "  recsvc plans rollback --data mydata 3",
		Args:    arguments("one plan's id", 1, 1),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := ask(data, call[plans.Plan](http.MethodPost, planPath(args[0], "/rollback")),
			func(s *store.Store) (plans.Plan, error) { return plans.Rollback(cmd.Context(), s, args[0]) })
		if err != nil {
			return err
		}
		note(cmd, "plan "+plan.ID+" is in service")
		return showPlan(cmd, *asJSON, plan)
	}
	return cmd
}

func historyTable(h plans.History) table.Table {
	t := table.Table{Columns: []string{
		"plan", "state", "created", "policy", "model", "tolerance", "sites", "used", "plays saved", "bytes saved", "quality kept", "follow rate", "hit rate",
	}}
	for _, p := range h.Plans {
		state, used := "kept", int64(0)
		if p.ID == h.Current {
			state = "in service"
		}
		for _, site := range p.Sites {
			used += site.Used
		}
		plays, bytes, quality, followRate := noFigure, noFigure, noFigure, noFigure
		if savings, ok := p.Savings(); ok {
			plays, bytes = savedPercent(savings.Plays), savedPercent(savings.Bytes)
			quality, followRate = table.Percent(savings.QualityKept, 1), table.Percent(savings.FollowRate, 0)
		}
		hitRate, _ := p.HitRates()
		t.Add(p.ID, state, p.Created.Format(time.RFC3339), string(p.Policy), p.Model, table.Number(p.Tolerance),
			table.Count(len(p.Sites)), catalog.FormatSize(used), plays, bytes, quality, followRate, table.Percent(hitRate, 2))
	}
	return t
}

func diffTable(d plans.Diff) table.Table {
	t := table.Table{Columns: []string{"site", "from", "to", "added", "bytes added", "dropped", "bytes dropped"}}
	for _, s := range d.Sites {
		t.Add(s.Site, cmp.Or(d.From, "none"), d.Plan, table.Count(len(s.Added)), catalog.FormatSize(s.AddedBytes),
			table.Count(len(s.Dropped)), catalog.FormatSize(s.DroppedBytes))
	}
	return t
}

func changeTable(d plans.Diff) table.Table {
	t := table.Table{Columns: []string{"site", "change", "id", "title", "resolution", "size"}}
	for _, s := range d.Sites {
		add := func(what string, changes []plans.Change) {
			for _, c := range changes {
				t.Add(s.Site, what, c.TitleID, c.Title, c.Resolution.String(), catalog.FormatSize(c.Size))
			}
		}
		add("added", s.Added)
		add("dropped", s.Dropped)
	}
	return t
}
