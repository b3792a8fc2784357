package cli

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func refreshCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "refresh",
		Short: "Train the model and plan the caches",
		Long: `Train the scoring model, decide what each cache holds, and put that plan in service. It prints
the shares of the origin's plays and bytes that the plan saves compared with the policy blind,
and the share of the best lists' score that the lists keep. These figures are modelled. Ctrl-C
during the search stores the best plan so far; before the search, it changes nothing.

For rows of many titles, choose --policy ordered. Its --position-decay is ` + table.Number(plans.UsualDecay) + ` unless you give
one. Once enough plays carry a list_id, the follow rate and the position decay are measured on
them, unless you have given numbers for those.

A setting that you do not give goes back to its default, unless you add --keep-settings. The
command names the settings that change, and warns if the new plan differs drastically from the
old one.`,
		Example: `  recsvc refresh --data mydata --capacity 500GB --tolerance 0.1
  recsvc refresh --data mydata --policy ordered --count 20 --tolerance ` + table.Number(plans.SuggestedTolerance) + `
  recsvc refresh --data mydata --keep-settings
  recsvc refresh --data mydata --model genre --include-seen --out plan.json`,
		Args: noArguments,
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	run := refreshRun{settings: plans.Defaults()}
	refreshFlags(cmd.Flags(), &run.settings)
	run.given = recordSettings(cmd.Flags())
	cmd.Flags().BoolVar(&run.keepSettings, "keep-settings", false, "start from the current plan's settings, not the defaults")
	cmd.Flags().StringVar(&run.scores, "scores", "", "plan for another recommender's scores in this `file`; its columns are userId,movieId,score, and a later refresh can use them again with --model scores")
	cmd.Flags().StringVar(&run.out, "out", "", "write the plan and all lists to this JSON `file`")
	cmd.Flags().StringVar(&run.problem, "export-model", "", "write the optimisation problem to this CPLEX LP `file`")
	cmd.Flags().StringVar(&run.problemSite, "export-site", "", "`site` whose problem --export-model writes; without the flag it is the first")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		run.settings = run.given.withBases(plans.Defaults(), run.settings)
		if err := run.settings.Check(); err != nil {
			return err
		}
		plan, err := ask(data, run.onServer, func(s *store.Store) (plans.Plan, error) { return run.onStore(cmd, s) })
		if err != nil {
			return err
		}
		noteUnusedCapacity(cmd, plan)
		if !run.given.has("policy") {
			suggestOrdered(cmd, plan.Settings)
		}
		err = showPlan(cmd, *asJSON, plan)
		if run.inService != nil {
			reportSettings(cmd, *run.inService, run.kept, plan)
		}
		warnOfDrasticChange(cmd, plan)
		return err
	}
	return cmd
}

func showPlan(cmd *cobra.Command, asJSON bool, plan plans.Plan) error {
	if asJSON {
		return writeJSON(cmd.OutOrStdout(), plan.Summary())
	}
	return writePlan(cmd.OutOrStdout(), plan)
}

// refreshRun is a refresh and the files that it writes.
type refreshRun struct {
	settings             plans.Settings
	scores, out, problem string
	problemSite          string
	simulatedViewers     bool

	given        *givenSettings
	keepSettings bool
	// inService is nil if no plan was in service. Otherwise kept is its settings, with the given ones laid over them.
	inService *plans.Settings
	kept      plans.Settings
}

// settle takes the result of reading the settings in service, and decides those of the refresh.
// Only --keep-settings cannot do without them: a plain refresh replaces a plan that cannot be read.
func (r *refreshRun) settle(inService *plans.Settings, unread error) (err error) {
	if unread != nil && r.keepSettings {
		return unread
	}
	if inService == nil {
		return nil
	}
	r.inService = inService
	if r.kept, err = r.given.over(*inService); err != nil {
		return err
	}
	if r.scores != "" {
		r.kept.Model = models.Given
	}
	if r.keepSettings {
		r.settings = r.kept
	}
	return nil
}

func (r *refreshRun) onStore(cmd *cobra.Command, s *store.Store) (plans.Plan, error) {
	if err := r.settle(settingsInService(s)); err != nil {
		return plans.Plan{}, err
	}
	return r.do(cmd, s)
}

// onServer lets the server plan, unless there are files to read or write. Then it
// plans here, from a copy of the server's data.
func (r *refreshRun) onServer(server remote) (plan plans.Plan, err error) {
	if err := r.settle(server.settingsInService()); err != nil {
		return plan, err
	}
	if r.scores+r.out+r.problem == "" {
		plan, err = server.refresh(r.settings)
		noteOnPlan(server.cmd, plan)
		return plan, err
	}
	err = server.withCopy(func(s *store.Store) error {
		plan, err = r.plan(server.cmd, s, server.addPlan)
		return err
	})
	return plan, err
}

func (r refreshRun) do(cmd *cobra.Command, s *store.Store) (plans.Plan, error) {
	return r.plan(cmd, s, func(ctx context.Context, result *refresh.Result) error { return result.Store(ctx, s) })
}

func (r refreshRun) plan(cmd *cobra.Command, s *store.Store, keep func(context.Context, *refresh.Result) error) (plan plans.Plan, err error) {
	bar := newProgress(cmd, "refreshing")
	defer bar.clear()
	job := refresh.Job{Settings: r.settings, ProblemSite: r.problemSite, SimulatedViewers: r.simulatedViewers, Progress: func(stage string, done float64) {
		const steps = 100
		bar.bar.Describe(stage)
		bar.step(int(done*steps), steps)
	}}
	if r.scores != "" {
		job.Settings.Model = models.Given
		if job.Scores, err = dataset.LoadScores(cmd.Context(), r.scores); err != nil {
			return plan, err
		}
	}
	var out, problem *draft
	if r.out != "" {
		if out, err = newDraft(r.out); err != nil {
			return plan, err
		}
		defer out.discard()
	}
	if r.problem != "" {
		if problem, err = newDraft(r.problem); err != nil {
			return plan, err
		}
		defer problem.discard()
		job.Problem = problem
	}

	result, err := job.Run(cmd.Context(), s)
	if err == nil && problem != nil {
		err = problem.commit()
	}
	if err == nil && out != nil {
		if err = json.NewEncoder(out).Encode(result.Export()); err == nil {
			err = out.commit()
		}
	}
	if err != nil {
		return plan, err
	}
	if err := keep(context.WithoutCancel(cmd.Context()), result); err != nil {
		return plan, err
	}
	bar.clear()
	noteOnPlan(cmd, result.Plan)
	return result.Plan, nil
}

func noteOnPlan(cmd *cobra.Command, plan plans.Plan) {
	note(cmd, plan.Notes...)
	noteSmallCapacity(cmd, plan)
	if slices.ContainsFunc(plan.Sites, func(site plans.SitePlan) bool { return site.StoppedEarly }) {
		note(cmd, "the search was stopped early; the plan is the best found by then")
	}
}
