package impact

import (
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
)

// Confidence is the chance that an interval holds its true value every time that it is looked at.
const Confidence = 0.95

// Report is what has been measured on the stored plays.
type Report struct {
	// Since is the time of the first play that carries one of our list ids, and Until that of the last play.
	Since time.Time `json:"since,omitzero"`
	Until time.Time `json:"until,omitzero"`
	// Plays counts those from Since on, and Users those who made them.
	Plays int `json:"plays"`
	Users int `json:"users"`
	// UnknownListIDs counts the plays whose list id was damaged or not ours. They count as unprompted.
	UnknownListIDs int `json:"unknown_list_ids"`
	// Holdback is that of the plan in service.
	Holdback   float64 `json:"holdback"`
	Confidence float64 `json:"confidence"`
	// SimulatedViewers says that the demo makes up the plays.
	SimulatedViewers bool `json:"simulated_viewers"`

	// FollowRate is the share of the plays that carry one of our list ids.
	FollowRate *Estimate `json:"follow_rate,omitempty"`
	// PositionDecay says how much less each later slot of a list is played.
	PositionDecay *Estimate `json:"position_decay,omitempty"`

	Arms Arms `json:"arms"`
	// Difference is the treated arm less the held-back one.
	Difference Figures `json:"difference"`
	// CorrectedDifference is the treated arm less the replayed one.
	CorrectedDifference Figures `json:"corrected_difference"`

	// OverTime has the plays of each plan, in the order of the plans' ids.
	OverTime []Period `json:"over_time"`
	// Caches has what the imported access logs tell of each site and day.
	Caches []accesslog.Cache `json:"caches"`
	// Notes say in plain words what is left out, and why.
	Notes []string `json:"notes"`
}

// Estimate is a figure with its interval. A nil one stands for too little data.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Arms has the plays that were made under a holdback.
type Arms struct {
	Treated  Arm `json:"treated"`
	HeldBack Arm `json:"held_back"`
	// HeldBackReplayed has the held-back users' plays on the cache that the blind policy would have chosen.
	HeldBackReplayed Figures `json:"held_back_replayed"`
}

// Arm is one side of the experiment. Its users include the stored ones who played nothing.
type Arm struct {
	Users int `json:"users"`
	Plays int `json:"plays"`
	Figures
}

// Figures are those by which the arms are compared. A replay changes only the first two, and lacks the others.
type Figures struct {
	HitRate             *Estimate `json:"hit_rate,omitempty"`
	OriginBytesPerUser  *Estimate `json:"origin_bytes_per_user,omitempty"`
	PlaysPerUser        *Estimate `json:"plays_per_user,omitempty"`
	WatchSecondsPerUser *Estimate `json:"watch_seconds_per_user,omitempty"`
}

// Period sets what was measured under one plan beside what the plan modelled.
type Period struct {
	Plan string `json:"plan"`
	// From is the time of its first play.
	From  time.Time `json:"from"`
	Plays int       `json:"plays"`

	// These are nil where there are too few plays.
	HitRate                 *float64 `json:"hit_rate,omitempty"`
	TreatedHitRate          *float64 `json:"treated_hit_rate,omitempty"`
	HeldBackReplayedHitRate *float64 `json:"held_back_replayed_hit_rate,omitempty"`
	FollowRate              *float64 `json:"follow_rate,omitempty"`

	// These are nil once the plan is no longer kept.
	ModelledHitRate      *float64 `json:"modelled_hit_rate,omitempty"`
	ModelledBlindHitRate *float64 `json:"modelled_blind_hit_rate,omitempty"`
	AssumedFollowRate    *float64 `json:"assumed_follow_rate,omitempty"`
}

// Behaviour is how viewers take to their lists, as the planner needs to know it.
type Behaviour struct {
	// SteeredFollowRate is the share of the plays that follow a list which a plan can steer: any but one to continue.
	SteeredFollowRate *Estimate
	PositionDecay     *Estimate
	// Plays counts those on which the estimates rest.
	Plays int
}
