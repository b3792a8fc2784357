package plans

// FollowRateFigures are the hit rates of a site's plan, and of the cache that the blind policy
// chose beside it, if all users follow their lists at this rate. Neither is planned anew for it.
type FollowRateFigures struct {
	FollowRate   float64 `json:"follow_rate"`
	HitRate      float64 `json:"hit_rate"`
	BlindHitRate float64 `json:"blind_hit_rate"`
}

// atFollowRatesOf returns p with the hit rates that its caches reach at another plan's follow rates.
func (p Plan) atFollowRatesOf(other Plan) Plan {
	p = p.Summary()
	for i, site := range p.Sites {
		there, ok := other.Site(site.Site)
		if !ok || len(site.ByFollowRate) < 2 {
			continue
		}
		first, second := site.ByFollowRate[0], site.ByFollowRate[1] // All of them lie on one line.
		slope := (second.HitRate - first.HitRate) / (second.FollowRate - first.FollowRate)
		p.Sites[i].HitRate += slope * (there.FollowRate - site.FollowRate)
	}
	return p
}

// Savings compare a plan with the blind policy, which caches what will be played and
// leaves the lists alone. They are modelled.
type Savings struct {
	// Plays and Bytes are the shares of what blind takes from the origin that the plan does not.
	Plays, Bytes float64
	// QualityKept is the share of the best lists' worth that the plan's lists have.
	QualityKept float64
	// FollowRate is the users' mean chance of following a list, on which the figures rest.
	FollowRate float64
}

// Savings returns those over the users of all sites. It reports false for a plan that was not compared with blind.
func (p Plan) Savings() (s Savings, ok bool) {
	var users, misses, blindMisses, bytes, blindBytes float64
	for _, site := range p.Sites {
		weight := float64(max(site.Users, 1)) // A site that has only views counts as one user.
		users += weight
		misses += weight * (1 - site.HitRate)
		blindMisses += weight * (1 - site.BlindHitRate)
		bytes += weight * site.OriginBytes
		blindBytes += weight * site.BlindOriginBytes
		s.QualityKept += weight * site.QualityKept
		s.FollowRate += weight * site.FollowRate
	}
	if s.QualityKept == 0 {
		return Savings{}, false
	}
	s.Plays, s.Bytes = Saved(misses, blindMisses), Saved(bytes, blindBytes)
	s.QualityKept /= users
	s.FollowRate /= users
	return s, true
}

// Saved returns the share of a baseline's cost that is not spent, or 0 if the baseline costs nothing.
func Saved(cost, baseline float64) float64 {
	const nothing = 1e-9
	if baseline < nothing {
		return 0
	}
	return 1 - cost/baseline
}

// BlindHitRate returns the blind policy's, over the users of all sites.
func (p Plan) BlindHitRate() float64 {
	var hits, users float64
	for _, site := range p.Sites {
		weight := float64(max(site.Users, 1)) // A site that has only views counts as one user.
		hits += weight * site.BlindHitRate
		users += weight
	}
	return hits / max(users, 1)
}
