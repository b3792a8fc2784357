package sweep

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Assuming returns the words that state the follow rate beside a figure of the grid.
func (r Result) Assuming() string {
	return "assuming that " + table.Percent(r.Rows[0].FollowRate, 0) + " of plays follow a list"
}

// method says in sentences what the figures model, and what they leave out.
func (r Result) method(policies []joint.Policy, forecast string) []string {
	whom := "all users together, whatever their sites"
	if r.Site != "" {
		whom = "the users whose home is site " + r.Site
	}
	lines := []string{
		"These figures are modelled, " + r.Assuming() + ", which is the mean of the users' follow rates. They also assume that the model knows the users' tastes.",
		fmt.Sprintf("Each plan is one cache for %s (users: %s). It is not divided among servers or tenants, and has no neighbouring sites and no limit on what it may fetch.", whom, table.Count(r.Users)),
		"A user who has a tolerance of their own keeps it.",
		evaluate.SlotNote(r.Count, r.PositionDecay),
		"Quality kept is the mean share of their best list's score that users get.",
	}
	lines = append(lines, evaluate.PolicyNotes(policies...)...)
	switch forecast {
	case dataset.FromPlays, dataset.FromFewPlays:
		lines = append(lines, "Plays that come from no list are predicted from recent plays, and by the model where those are few.")
	case catalog.Regional, catalog.National:
		lines = append(lines, "Plays that come from no list are predicted by the "+forecast+" forecast of views.")
	}
	if slices.ContainsFunc(policies, func(p joint.Policy) bool { return !p.UsesWindows() && p != joint.Ordered }) {
		lines = append(lines, "The JCRP policies ignore devices. Their lists can hold renditions that are below a device's best or beyond it, which lowers satisfaction.")
	}
	if r.Target > 0 {
		lines = append(lines, fmt.Sprintf("The least capacity is found to within %s by bisection, with a plan solved at each step. Out of reach means that a cache as large as the whole catalog falls short.",
			table.Percent(sizingPrecision, 0)))
	}
	if r.Simulated {
		lines = append(lines, evaluate.SimulatedNote)
	}
	return lines
}
