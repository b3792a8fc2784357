package store

import (
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestRollbacksKeepThePlanInServiceAndReuseNoID(t *testing.T) {
	s, made, current, replaced := newStore(t), 0, "", ""
	kept := func() (ids []string) {
		for n := made; n > 0; n-- {
			if id := strconv.Itoa(n); n > made-keptPlans || id == current || id == replaced {
				ids = append(ids, id)
			}
		}
		return ids
	}
	rapid.Check(t, func(t *rapid.T) {
		if back := rapid.IntRange(-8, keptPlans+2).Draw(t, "back"); back < 0 {
			made++
			current, replaced = strconv.Itoa(made), current
			id, err := s.AddPlan(t.Context(), map[string][]byte{"id": []byte(current)}, nil)
			check(t, err)
			equal(t, "the new id", id, current)
		} else if id := strconv.Itoa(made - back); !slices.Contains(kept(), id) {
			isError(t, s.SetCurrentPlan(t.Context(), id), ErrNoPlan)
		} else if check(t, s.SetCurrentPlan(t.Context(), id)); id != current {
			current, replaced = id, current
		}

		reader := s.NewReader()
		defer reader.Close()
		ids, err := reader.Plans()
		check(t, err)
		equal(t, "the plans", ids, kept())
		inService, _ := reader.CurrentPlan()
		equal(t, "the plan in service", inService, current)
		for _, id := range ids {
			part, err := reader.PlanPart(id, "id")
			check(t, err)
			equal(t, "the part", string(part), id)
		}
	})
}
