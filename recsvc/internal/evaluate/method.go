package evaluate

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// PolicyNotes returns the lines of a method that explain the baseline, and the ordered policy if it is among these.
func PolicyNotes(policies ...joint.Policy) []string {
	lines := []string{"The blind policy is the baseline: with the same model, it caches what will be played and changes no list. A saving is a share of what blind takes from the origin."}
	if slices.Contains(policies, joint.Ordered) {
		lines = append(lines, "The ordered policy moves cached titles up each list as far as the tolerance allows, and chooses the cache for those lists.")
	}
	return lines
}

// SlotNote returns the line of a method that says how a list's plays are shared among its slots.
func SlotNote(count int, decay float64) string {
	if decay == 0 {
		return fmt.Sprintf("Lists have %d slots, which are all played equally often.", count)
	}
	return fmt.Sprintf("Lists have %d slots. Slot k draws plays in proportion to k^-%s, so the first draws %s. The figures weigh each slot by its plays.",
		count, table.Number(decay), table.Percent(profiles.SlotShares(count, decay)[0], 0))
}
