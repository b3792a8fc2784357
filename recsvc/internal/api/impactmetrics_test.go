package api

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/recsvc/recsvc/recsvc/internal/impact"
)

func TestImpactMetricsHaveOnlyWhatIsMeasured(t *testing.T) {
	scrape := func(report impact.Report, counted bool) string {
		registry, page := prometheus.NewPedanticRegistry(), httptest.NewRecorder()
		registry.MustRegister(impactCollector{
			latest:    func() (impact.Report, bool) { return report, counted },
			inService: func() string { return "1" },
		})
		promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
		return page.Body.String()
	}
	if got := scrape(impact.Report{}, false); got != "" {
		t.Errorf("before a first count: %s", got)
	}
	got := scrape(impact.Report{
		Plays: 12, SimulatedViewers: true, FollowRate: &impact.Estimate{Value: 0.25, Low: 0.2, High: 0.3},
		Arms:                impact.Arms{HeldBack: impact.Arm{Users: 3}},
		CorrectedDifference: impact.Figures{HitRate: &impact.Estimate{Value: 0.05, Low: -0.01, High: 0.11}},
		OverTime: []impact.Period{ // Plan 2 has been rolled back.
			{Plan: "1", Plays: 7, HitRate: new(0.4), ModelledHitRate: new(0.7)},
			{Plan: "2", Plays: 5, HitRate: new(0.1), ModelledHitRate: new(0.2)},
		},
	}, true)
	for _, line := range []string{
		`recsvc_impact_plays{simulated="true"} 12`,
		`recsvc_impact_follow_rate{bound="value",simulated="true"} 0.25`,
		`recsvc_impact_follow_rate{bound="high",simulated="true"} 0.3`,
		`recsvc_impact_plan_plays{simulated="true"} 7`,
		`recsvc_impact_plan_hit_rate{simulated="true"} 0.4`,
		`recsvc_impact_plan_modelled_hit_rate{simulated="true"} 0.7`,
		`recsvc_impact_arm_users{arm="held_back",simulated="true"} 3`,
		`recsvc_impact_hit_rate{arm="corrected_difference",bound="low",simulated="true"} -0.01`,
	} {
		if !strings.Contains(got, line+"\n") {
			t.Errorf("the page lacks %s", line)
		}
	}
	if strings.Contains(got, "position_decay") {
		t.Errorf("a figure without an estimate is shown: %s", got)
	}
}
