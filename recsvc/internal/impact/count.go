package impact

import (
	"cmp"
	"context"
	"fmt"

	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Measure counts the plays from the first that carries one of our list ids.
func Measure(ctx context.Context, reader *store.Reader) (Report, error) {
	report, _, err := measure(ctx, reader)
	return report, err
}

// measure also returns its work: the number of users, plays, titles and cached renditions that it read.
func measure(ctx context.Context, reader *store.Reader) (report Report, work int, err error) {
	c, err := newCount(ctx, reader)
	if err == nil && c.start != 0 {
		err = reader.EachUserSince(ctx, c.start, c.addUser)
	}
	if err != nil {
		return Report{}, 0, fmt.Errorf("measuring the impact: %w", err)
	}
	report = c.report()
	if report.Caches, err = accesslog.Caches(ctx, reader); err != nil {
		return Report{}, 0, fmt.Errorf("measuring the impact: %w", err)
	}
	return report, c.work + c.hindsight.titlesRead, nil
}

// A count is one pass over the users and their plays.
type count struct {
	*survey
	hindsight *hindsight
	// inService is the zero value if there is no plan.
	inService plans.Plan
	// holdback, in millionths, is the one under which the arms are compared.
	// Under any other, some users were in the other arm.
	holdback int

	following  following
	experiment experiment
	timeline   timeline
	until      int64
	// These count the plays that some figures leave out.
	unjudged, uncacheable, underOtherHoldback int
}

func newCount(ctx context.Context, reader *store.Reader) (*count, error) {
	s, err := takeSurvey(ctx, reader)
	if err != nil {
		return nil, err
	}
	history, err := s.history()
	if err != nil {
		return nil, err
	}
	c := &count{survey: s, hindsight: newHindsight(reader, history), timeline: timeline{}}
	lastKeptHoldback := 0.0
	for _, plan := range history.Plans {
		if plan.ID == history.Current {
			c.inService = plan
		}
		lastKeptHoldback = cmp.Or(lastKeptHoldback, plan.Holdback)
		for _, site := range plan.Sites {
			c.work += site.NumCached
		}
	}
	// An experiment that has ended is still reported.
	c.holdback = cmp.Or(millionths(c.inService.Holdback), s.lastHeldBack.Holdback, millionths(lastKeptHoldback))
	return c, nil
}

func (c *count) addUser(userID string, plays []store.TrackedPlay) (err error) {
	c.work += 1 + len(plays)
	var compared usage
	for i := range plays {
		p := &plays[i]
		list := c.listOf(p)
		if p.Verdict.Plan == 0 {
			if p.Verdict, err = c.hindsight.verdict(userID, p, list); err != nil {
				return err
			}
		}
		c.addPlay(p, list, &compared)
	}
	c.following.endUser()
	if c.holdback > 0 {
		c.experiment.add(&compared, dataset.ArmOf(userID, float64(c.holdback)/million) == dataset.HeldBack)
	}
	return nil
}

// addPlay adds the play to compared too, if it enters the comparison of the arms.
func (c *count) addPlay(p *store.TrackedPlay, list *servedList, compared *usage) {
	c.until = max(c.until, p.Time)
	c.following.add(list, p.Position)
	v := &p.Verdict
	if v.Plan == 0 {
		c.unjudged++
		return
	}
	c.timeline.add(p, list != nil)
	if !v.Cacheable {
		c.uncacheable++
	}
	switch v.Holdback {
	case 0:
	case c.holdback:
		compared.add(v, p.Seconds)
	default:
		c.underOtherHoldback++
	}
}

func (c *count) report() Report {
	followed := &c.following.followed
	r := Report{
		Plays: int(followed.whole), Users: followed.users, UnknownListIDs: c.unknown,
		Holdback: c.inService.Holdback, SimulatedViewers: c.inService.SimulatedViewers, Confidence: Confidence,
		FollowRate: followed.estimate(), PositionDecay: c.following.decay.estimate(),
		OverTime: c.timeline.periods(c.issuer.kept),
	}
	if c.start != 0 {
		r.Since, r.Until = timeOf(c.start), timeOf(c.until)
	}
	c.experiment.compare(&r)
	r.Notes = c.notes(&r)
	return r
}
