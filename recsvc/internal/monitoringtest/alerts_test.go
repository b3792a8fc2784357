package monitoringtest

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

type rule struct {
	Alert, Expr string
	Labels      struct{ Severity string }
	Annotations struct{ Summary, Description string }
}

func readRules(t *testing.T) (rules []rule) {
	text, err := os.ReadFile(deployed(t, "alerts.yml"))
	check(t, err)
	var file struct{ Groups []struct{ Rules []rule } }
	check(t, yaml.Unmarshal(text, &file))
	for _, group := range file.Groups {
		rules = append(rules, group.Rules...)
	}
	return rules
}

// series gives the values of some series, one a minute, in promtool's notation:
// "5x9" is 5 for nine minutes, "0+5x9" grows by 5 a minute, and "_" is no value.
type series map[string]string

const (
	served   = `recsvc_http_requests_total{route="/recommend",code="200"}`
	refused  = `recsvc_http_requests_total{route="/recommend",code="400"}`
	failed   = `recsvc_http_requests_total{route="/plays",code="503"}`
	probed   = `recsvc_http_requests_total{route="/healthz",code="200"}`
	quick    = `recsvc_http_request_duration_seconds_bucket{route="/page",le="0.1"}`
	slow     = `recsvc_http_request_duration_seconds_bucket{route="/page",le="1"}`
	all      = `recsvc_http_request_duration_seconds_bucket{route="/page",le="+Inf"}`
	planned  = `recsvc_fill_bytes{site="north",server="n1",state="planned"}`
	filled   = `recsvc_fill_bytes{site="north",server="n1",state="confirmed"}`
	unfilled = `recsvc_fill_bytes{site="north",server="n1",state="failed"}`
)

// healthy is a node of a cluster on an ordinary day, with a few errors and a few slow lists.
var healthy = series{
	"up": "1x400", "recsvc_ready": "1x400", "recsvc_users_warm": "1x400",
	served: "0+1000x400", refused: "0+100x400", failed: "0+5x400", probed: "0+6x400",
	quick: "0+995x400", slow: "0+1000x400", all: "0+1000x400",
	"recsvc_plan_age_seconds": "70000+60x400", "recsvc_refresh_failed": "0x400", "recsvc_plan_withheld": "0x400",
	"recsvc_impact_plan_plays": "5000x400", "recsvc_impact_plan_hit_rate": "0.62x400", "recsvc_impact_plan_modelled_hit_rate": "0.7x400",
	planned: "1000x400", filled: "995x400", unfilled: "5x400",
	"recsvc_store_damaged": "0x400", "recsvc_store_free_bytes": "20e9x400", "recsvc_store_reserve_bytes": "2e9x400",
	"recsvc_cluster_connected": "1x400", "recsvc_cluster_stale_seconds": "1x400",
	`recsvc_cluster_fault{kind="link"}`: "0x400", `recsvc_cluster_fault{kind="snapshot"}`: "0x400",
}

// A situation is the healthy node with some series changed, for so many minutes.
type situation struct {
	minutes int
	changes series
}

// alarming has, for each alert, a situation in which it must fire and no other may.
var alarming = map[string]situation{
	"RecsvcDown":              {5, series{"up": "1 0x5"}},
	"RecsvcNotScraped":        {10, series{"up": "_"}},
	"RecsvcNoPlan":            {40, series{"recsvc_ready": "0x40", "recsvc_users_warm": "0x40"}},
	"RecsvcErrors":            {20, series{served: "0+10x20", refused: "0x20", failed: "0+1x20", probed: "0+600x20"}},
	"RecsvcSlowLists":         {20, series{quick: "0+950x20"}},
	"RecsvcUsersNotWarm":      {40, series{"recsvc_users_warm": "0x40"}},
	"RecsvcPlanStale":         {20, series{"recsvc_plan_age_seconds": "173000+60x20"}},
	"RecsvcRefreshFailed":     {10, series{"recsvc_refresh_failed": "0 1x10"}},
	"RecsvcPlanWithheld":      {10, series{"recsvc_plan_withheld": "0 1x10"}},
	"RecsvcHitRateBelowModel": {130, series{"recsvc_impact_plan_hit_rate": "0.45x130"}},
	"RecsvcFillFailing":       {40, series{filled: "950x40", unfilled: "50x40"}},
	"RecsvcFillBehind":        {370, series{filled: "0+2x370"}},
	"RecsvcStoreDamaged":      {2, series{"recsvc_store_damaged": "0 1 1"}},
	"RecsvcDiskFull":          {20, series{"recsvc_store_free_bytes": "1.9e9x20"}},
	"RecsvcDiskLow":           {20, series{"recsvc_store_free_bytes": "4e9x20"}},
	"RecsvcClusterCutOff": {20, series{
		"recsvc_cluster_connected": "0x20", "recsvc_cluster_stale_seconds": "0+60x20", `recsvc_cluster_fault{kind="link"}`: "1x20",
	}},
	"RecsvcClusterLag":   {20, series{"recsvc_cluster_stale_seconds": "0+60x20"}},
	"RecsvcClusterFault": {20, series{`recsvc_cluster_fault{kind="snapshot"}`: "1x20"}},
}

// harmless has situations in which no alert may fire.
var harmless = map[string]situation{
	"an ordinary day": {400, nil},
	"a restart": {40, series{
		"up": "1 0 1x40", "recsvc_users_warm": "1 0x10 1x30", served: "5000 0+1000x40", "recsvc_cluster_stale_seconds": "1 90 90 1x40",
	}},
	"a new plan that is filled within two hours": {130, series{filled: "0+8x120 995x10", "recsvc_impact_plan_hit_rate": "0.3x60 0.62x70"}},
	"too few plays to judge":                     {130, series{"recsvc_impact_plan_plays": "200x130", "recsvc_impact_plan_hit_rate": "0.3x130"}},
	"no requests, and a server with nothing planned": {40, series{
		served: "0x40", refused: "0x40", failed: "0x40", quick: "0x40", slow: "0x40", all: "0x40", planned: "0x40", filled: "0x40", unfilled: "0x40",
	}},
}

// These are the parts of promtool's file of unit tests that are used here.
type (
	unitTests struct {
		RuleFiles []string `yaml:"rule_files"`
		Tests     []unitTest
	}
	unitTest struct {
		Name, Interval string
		Input          []inputSeries `yaml:"input_series"`
		Queries        []queryTest   `yaml:"promql_expr_test"`
	}
	inputSeries struct{ Series, Values string }
	queryTest   struct {
		Expr    string
		Time    string       `yaml:"eval_time"`
		Samples []wantSample `yaml:"exp_samples"`
	}
	wantSample struct {
		Labels string
		Value  float64
	}
)

// test expects that just these alerts fire at some time in the situation.
func (s situation) test(name string, alerts ...string) unitTest {
	query := queryTest{Expr: `group by (alertname) (max_over_time(ALERTS{alertstate="firing"}[1d]))`, Time: fmt.Sprint(s.minutes, "m")}
	for _, alert := range alerts {
		query.Samples = append(query.Samples, wantSample{Labels: fmt.Sprintf("{alertname=%q}", alert), Value: 1})
	}
	test, inputs := unitTest{Name: name, Interval: "1m", Queries: []queryTest{query}}, maps.Clone(healthy)
	maps.Copy(inputs, s.changes)
	for selector, values := range inputs {
		metric, labels, _ := strings.Cut(strings.TrimSuffix(selector, "}"), "{")
		test.Input = append(test.Input, inputSeries{Series: metric + `{job="recsvc",instance="a:8080",` + labels + "}", Values: values})
	}
	return test
}

func promtool(t *testing.T, args ...string) {
	t.Helper()
	if output, err := exec.CommandContext(t.Context(), catalogtest.Program(t, "promtool", "prometheus"), args...).CombinedOutput(); err != nil {
		t.Fatalf("promtool %s: %v\n%s", strings.Join(args, " "), err, output)
	}
}

func TestEveryAlertHasACaseAndSaysWhatToDo(t *testing.T) {
	for _, r := range readRules(t) {
		if _, ok := alarming[r.Alert]; !ok {
			t.Errorf("%s has no situation in which it fires", r.Alert)
		}
		if !slices.Contains([]string{"critical", "warning"}, r.Labels.Severity) {
			t.Errorf("%s has the severity %q", r.Alert, r.Labels.Severity)
		}
		if !strings.HasSuffix(r.Annotations.Summary, ".") || !strings.HasSuffix(r.Annotations.Description, ".") {
			t.Errorf("%s needs sentences for its summary and its description, and has %+v", r.Alert, r.Annotations)
		}
	}
}

func TestEachAlertFiresAloneAndNoneWithoutCause(t *testing.T) {
	t.Parallel()
	rules := deployed(t, "alerts.yml")
	promtool(t, "check", "rules", "--lint-fatal", rules)

	file := unitTests{RuleFiles: []string{rules}}
	for alert, s := range alarming {
		file.Tests = append(file.Tests, s.test(alert, alert))
	}
	for name, s := range harmless {
		file.Tests = append(file.Tests, s.test(name))
	}
	text, err := yaml.Marshal(file)
	check(t, err)
	path := filepath.Join(t.TempDir(), "tests.yml")
	check(t, os.WriteFile(path, text, 0o600))
	promtool(t, "test", "rules", path)
}
