package lists

import (
	"strconv"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/listid"
)

// arm is that of the request's user.
func (r *request) arm() dataset.Arm {
	if r.user.usual.Plain {
		return dataset.HeldBack
	}
	return dataset.Treated
}

// track names the request's list. cached tells whether each of its items counts as cached.
func (r *request) track(length int, cached func(item int) bool) Tracking {
	plan, _ := strconv.ParseUint(r.plan.ID, 10, 64) // A plan that has not been stored is plan 0.
	l := listid.List{
		Plan: plan, Stamp: r.stamp, HeldBack: r.arm() == dataset.HeldBack, Continuing: r.continues,
		Site: -1, Device: r.Device, Offset: r.offset, Length: length,
	}
	if len(r.reach) > 0 {
		l.Site = r.reach[0]
	}
	for item := range length {
		if cached(item) {
			l.Cached.Set(item)
		}
	}
	return Tracking{ListID: l.String(), Arm: r.arm()}
}
