package cluster

import (
	"errors"
	"time"
)

// progress is how far a node has come with the log.
type progress struct {
	// applied is the position in service, and known the furthest that the log is known to have.
	applied, known uint64
	// current is the last moment whose writes are known to be all applied.
	current time.Time
	// These are answers to probes: the oldest that is newer than current, and the last. A node
	// that is always a little behind reaches the one, and a node that has caught up the other.
	goal, latest sighting
	catchingUp   bool
	// unreachable is why the last probe failed, and lost is when the first in a row did.
	unreachable error
	lost        time.Time
	// stuck is why the next write could not be applied.
	stuck error
}

// A sighting is the log's last position at some time.
type sighting struct {
	time     time.Time
	position uint64
}

func (p *progress) probed(asked time.Time, last uint64, failure error) {
	if failure != nil && p.unreachable == nil {
		p.lost = asked
	}
	if p.unreachable = failure; failure != nil {
		p.catchingUp = false
		return
	}
	if p.known, p.latest = max(p.known, last), (sighting{asked, last}); !p.goal.time.After(p.current) {
		p.goal = p.latest
	}
	p.checkGoal()
}

func (p *progress) reach(position uint64) {
	p.applied, p.known, p.stuck = position, max(p.known, position), nil
	p.checkGoal()
}

// diverged reports whether the node holds writes that the log has lost, so that its position says nothing of its data.
func (p progress) diverged() bool { return errors.Is(p.stuck, errDiverged) }

func (p *progress) checkGoal() {
	if p.diverged() {
		return
	}
	for _, s := range []sighting{p.goal, p.latest} {
		if !s.time.IsZero() && p.applied >= s.position {
			p.current, p.catchingUp = s.time, false
		}
	}
}

// upToDate reports whether the node has every write but those of the last moments.
func (p progress) upToDate() bool {
	return p.unreachable == nil && p.stuck == nil && !p.latest.time.IsZero() && time.Since(p.current) < 3*probeEvery
}

// cutOff reports an outage that a write should no longer wait out: one longer than it takes
// to reach another NATS server or, while one is reached, for JetStream to elect a leader.
func (p progress) cutOff() bool {
	const reconnection, election = 2 * time.Second, 12 * time.Second
	if errors.Is(p.unreachable, errNoServer) {
		return time.Since(p.lost) > reconnection
	}
	return p.unreachable != nil && time.Since(p.lost) > election
}
