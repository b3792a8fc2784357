package store

import "testing"

func TestEachPlanHasItsOwnUsers(t *testing.T) {
	s := newStore(t)
	first := map[string][]byte{"ana": []byte("a"), "model": []byte("m")}
	for _, users := range []map[string][]byte{first, {"ben": []byte("b")}} {
		_, err := s.AddPlan(t.Context(), map[string][]byte{"model": []byte("part")}, users)
		check(t, err)
	}
	reader := s.NewReader()
	defer reader.Close()
	users, err := reader.PlanUsers(t.Context(), "1")
	check(t, err)
	equal(t, "the users of plan 1", users, first)
	for plan, want := range map[string][]byte{"1": []byte("a"), "2": nil, "3": nil, "x": nil} {
		record, err := reader.PlanUser(plan, "ana")
		check(t, err)
		equal(t, "ana in plan "+plan, record, want)
	}
}
