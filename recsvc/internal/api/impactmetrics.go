package api

import (
	"slices"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
)

// impactDesc describes a measured figure. Every one says whether the viewers were simulated.
func impactDesc(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("recsvc_impact_"+name, help, append(labels, "simulated"), nil)
}

var (
	impactPlaysMetric    = impactDesc("plays", "Plays that have been measured.")
	impactUsersMetric    = impactDesc("users", "Users who made those plays.")
	unknownListIDsMetric = impactDesc("unknown_list_ids", "Plays whose list id was damaged or not ours.")
	measuredFollowMetric = impactDesc("follow_rate", "Measured share of plays that follow a list.", "bound")
	measuredDecayMetric  = impactDesc("position_decay", "Measured decay of plays with the place in a list.", "bound")

	planPlaysMetric    = impactDesc("plan_plays", "Plays that have been measured under the plan in service.")
	planMeasuredMetric = impactDesc("plan_hit_rate", "Measured hit rate of those plays, at all sites.")
	planModelledMetric = impactDesc("plan_modelled_hit_rate", "Hit rate that the plan in service modelled for all sites, at recsvc_plan_follow_rate.")

	armUsersMetric    = impactDesc("arm_users", "Users in each arm.", "arm")
	armPlaysMetric    = impactDesc("arm_plays", "Plays in each arm.", "arm")
	armHitRateMetric  = impactDesc("hit_rate", "Measured hit rate of each arm, and the differences.", "arm", "bound")
	armBytesMetric    = impactDesc("origin_bytes_per_user", "Measured origin bytes a user of each arm, and the differences.", "arm", "bound")
	armPlayRateMetric = impactDesc("plays_per_user", "Measured plays a user of each arm, and the difference.", "arm", "bound")
	armSecondsMetric  = impactDesc("watch_seconds_per_user", "Measured watch time a user of each arm, and the difference.", "arm", "bound")
)

// impactCollector gives the last count of the plays, so that a scrape never waits for one.
type impactCollector struct {
	latest func() (impact.Report, bool)
	// inService returns the id of the plan in service, or "" if there is none.
	inService func() string
}

func newImpactCollector(a *app.App) impactCollector {
	return impactCollector{latest: a.Impact.Latest, inService: func() string {
		plan, _ := a.Plan() // Without a plan the id is empty.
		return plan.ID
	}}
}

func (impactCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{
		impactPlaysMetric, impactUsersMetric, unknownListIDsMetric, measuredFollowMetric, measuredDecayMetric,
		planPlaysMetric, planMeasuredMetric, planModelledMetric,
		armUsersMetric, armPlaysMetric, armHitRateMetric, armBytesMetric, armPlayRateMetric, armSecondsMetric,
	} {
		out <- desc
	}
}

func (c impactCollector) Collect(out chan<- prometheus.Metric) {
	report, counted := c.latest()
	if !counted {
		return
	}
	g := impactGauges{out: out, simulated: strconv.FormatBool(report.SimulatedViewers)}
	g.number(impactPlaysMetric, float64(report.Plays))
	g.number(impactUsersMetric, float64(report.Users))
	g.number(unknownListIDsMetric, float64(report.UnknownListIDs))
	g.estimate(measuredFollowMetric, report.FollowRate)
	g.estimate(measuredDecayMetric, report.PositionDecay)
	g.plan(c.inService(), report.OverTime)
	g.arm("treated", report.Arms.Treated)
	g.arm("held_back", report.Arms.HeldBack)
	g.figures("held_back_replayed", report.Arms.HeldBackReplayed)
	g.figures("difference", report.Difference)
	g.figures("corrected_difference", report.CorrectedDifference)
}

// impactGauges sends the figures of one report.
type impactGauges struct {
	out       chan<- prometheus.Metric
	simulated string
}

func (g impactGauges) number(desc *prometheus.Desc, value float64, labels ...string) {
	metric, err := prometheus.NewConstMetric(desc, prometheus.GaugeValue, value, append(labels, g.simulated)...)
	if err != nil {
		metric = prometheus.NewInvalidMetric(desc, err)
	}
	g.out <- metric
}

// estimate sends nothing where there is too little data.
func (g impactGauges) estimate(desc *prometheus.Desc, e *impact.Estimate, labels ...string) {
	if e == nil {
		return
	}
	g.number(desc, e.Value, append(labels, "value")...)
	g.number(desc, e.Low, append(labels, "low")...)
	g.number(desc, e.High, append(labels, "high")...)
}

// plan sends the figures of one plan's period, and the hit rates only once there are enough plays to measure one.
func (g impactGauges) plan(id string, periods []impact.Period) {
	at := slices.IndexFunc(periods, func(p impact.Period) bool { return p.Plan == id })
	if at < 0 {
		return
	}
	period := periods[at]
	g.number(planPlaysMetric, float64(period.Plays))
	if period.HitRate != nil && period.ModelledHitRate != nil {
		g.number(planMeasuredMetric, *period.HitRate)
		g.number(planModelledMetric, *period.ModelledHitRate)
	}
}

func (g impactGauges) arm(name string, arm impact.Arm) {
	g.number(armUsersMetric, float64(arm.Users), name)
	g.number(armPlaysMetric, float64(arm.Plays), name)
	g.figures(name, arm.Figures)
}

func (g impactGauges) figures(arm string, f impact.Figures) {
	g.estimate(armHitRateMetric, f.HitRate, arm)
	g.estimate(armBytesMetric, f.OriginBytesPerUser, arm)
	g.estimate(armPlayRateMetric, f.PlaysPerUser, arm)
	g.estimate(armSecondsMetric, f.WatchSecondsPerUser, arm)
}
