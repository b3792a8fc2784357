package impact

import (
	"strconv"

	"github.com/recsvc/recsvc/recsvc/internal/listid"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// An Issuer knows which list ids a store's plans can have issued. The zero value knows of none.
type Issuer struct {
	kept   map[uint64]*plans.Plan
	newest uint64
}

// NewIssuer returns that of a store which keeps these plans.
func NewIssuer(history plans.History) Issuer {
	issuer := Issuer{kept: map[uint64]*plans.Plan{}}
	for i := range history.Plans {
		number := planNumber(history.Plans[i].ID)
		issuer.kept[number] = &history.Plans[i]
		issuer.newest = max(issuer.newest, number)
	}
	return issuer
}

// planNumber is 0 for a plan that has not been stored.
func planNumber(id string) uint64 {
	number, _ := strconv.ParseUint(id, 10, 64)
	return number
}

// Issued reports whether an id is whole, and names a plan that the store has had.
// The stamp of a plan that is no longer kept is taken on trust.
func (is Issuer) Issued(id string) bool {
	list, ok := listid.Parse(id)
	if !ok || list.Plan == 0 || list.Plan > is.newest {
		return false
	}
	plan, kept := is.kept[list.Plan]
	return !kept || list.Stamp == plan.Stamp()
}

// Awaits reports whether an id names a plan that the store may yet get.
func (is Issuer) Awaits(id string) bool {
	list, ok := listid.Parse(id)
	return ok && list.Plan > is.newest
}

// A servedList is what one of our ids says.
type servedList struct {
	listid.List
	// home names the list's site. It is empty if there was none, or if the plan is no longer kept.
	home string
}

// read takes an id that is known to be ours. It returns nil for the empty one.
func (is Issuer) read(id string) *servedList {
	parsed, ok := listid.Parse(id)
	if !ok {
		return nil
	}
	list := &servedList{List: parsed}
	if plan, kept := is.kept[list.Plan]; kept && list.Site >= 0 && list.Site < len(plan.Sites) {
		list.home = plan.Sites[list.Site].Site
	}
	return list
}
