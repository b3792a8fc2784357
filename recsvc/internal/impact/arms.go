package impact

import "github.com/recsvc/recsvc/recsvc/internal/store"

// usage sums some judged plays.
type usage struct {
	plays, cacheable int
	seconds          float64
	// served is how the caches fared with the cacheable plays, and replayed how the blind policy's would have.
	served, replayed delivery
}

type delivery struct {
	hits        int
	originBytes float64
}

// add counts a play that lasted so many seconds. One of unknown length, which has negative seconds, counts as finished.
func (u *usage) add(v *store.PlayVerdict, seconds int32) {
	watched := float64(seconds)
	if seconds < 0 {
		watched = float64(v.Duration)
	}
	u.plays++
	u.seconds += watched
	if !v.Cacheable {
		return
	}
	bytes := float64(v.Size)
	if v.Duration > 0 {
		bytes *= min(watched/float64(v.Duration), 1)
	}
	u.cacheable++
	u.served.add(v.Hit, bytes)
	u.replayed.add(v.BlindHit, bytes)
}

func (d *delivery) add(hit bool, bytes float64) {
	if hit {
		d.hits++
	} else {
		d.originBytes += bytes
	}
}

// An armTally gathers the usage of each user in one arm.
type armTally struct {
	// players counts the users who played.
	players          int
	plays, seconds   amount
	served, replayed deliveryTally
}

type deliveryTally struct {
	hits        rate
	originBytes amount
}

func (a *armTally) add(u *usage) {
	if u.plays > 0 {
		a.players++
	}
	a.plays.add(float64(u.plays))
	a.seconds.add(u.seconds)
	a.served.add(u.served, u.cacheable)
	a.replayed.add(u.replayed, u.cacheable)
}

func (t *deliveryTally) add(d delivery, plays int) {
	t.hits.add(d.hits, plays)
	t.originBytes.add(d.originBytes)
}

// figures gives the two that depend on the cache.
func (t *deliveryTally) figures(otherArm *deliveryTally) Figures {
	f := Figures{HitRate: t.hits.estimate()}
	if f.HitRate != nil {
		errors := standardErrors(t.hits.whole, float64(t.hits.users))
		f.OriginBytesPerUser = t.originBytes.estimate(errors, otherArm.originBytes)
	}
	return f
}

func (a *armTally) arm(other *armTally) Arm {
	arm := Arm{Users: int(a.plays.users), Plays: int(a.plays.sum), Figures: a.served.figures(&other.served)}
	if !enough(a.players, a.plays.sum) {
		return arm
	}
	errors := standardErrors(a.plays.sum, float64(a.players))
	arm.PlaysPerUser = a.plays.estimate(errors, other.plays)
	if a.seconds.sum+other.seconds.sum > 0 {
		arm.WatchSecondsPerUser = a.seconds.estimate(errors, other.seconds)
	}
	return arm
}

// An experiment gathers the two arms.
type experiment struct{ treated, heldBack armTally }

func (e *experiment) add(u *usage, heldBack bool) {
	if heldBack {
		e.heldBack.add(u)
	} else {
		e.treated.add(u)
	}
}

// compare fills in a report's arms and their differences.
func (e *experiment) compare(r *Report) {
	r.Arms = Arms{
		Treated:          e.treated.arm(&e.heldBack),
		HeldBack:         e.heldBack.arm(&e.treated),
		HeldBackReplayed: e.heldBack.replayed.figures(&e.treated.served),
	}
	r.Difference = r.Arms.Treated.less(r.Arms.HeldBack.Figures)
	r.CorrectedDifference = r.Arms.Treated.less(r.Arms.HeldBackReplayed)
}

func (f Figures) less(other Figures) Figures {
	return Figures{
		HitRate:             difference(f.HitRate, other.HitRate),
		OriginBytesPerUser:  difference(f.OriginBytesPerUser, other.OriginBytesPerUser),
		PlaysPerUser:        difference(f.PlaysPerUser, other.PlaysPerUser),
		WatchSecondsPerUser: difference(f.WatchSecondsPerUser, other.WatchSecondsPerUser),
	}
}
