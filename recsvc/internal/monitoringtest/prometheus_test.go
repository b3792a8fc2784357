package monitoringtest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

// startDemo runs the demo, with its simulated viewers, on a small sample whose servers are filled.
func startDemo(t *testing.T) string {
	edge := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Cache-Status", "HIT")
		fmt.Fprint(w, "video")
	}))
	t.Cleanup(edge.Close)
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 300, Titles: 200, Ratings: 4000, Sites: 2, Capacity: 200e9}, 1))
	rewrite := func(name string, oldnew ...string) {
		text, err := os.ReadFile(filepath.Join(dir, name))
		check(t, err)
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(strings.NewReplacer(oldnew...).Replace(string(text))), 0o600))
	}
	rewrite("renditions.csv", "size_bytes\n", "size_bytes,url\n", "\n", ",/film.mp4\n")
	rewrite("sites.yaml", "}", `, url: "`+edge.URL+`"}`)
	demo := programtest.Command(t, "demo", dir, "--simulate-viewers", "--model", "genre", "--effort", "0.01", "--listen", "127.0.0.1:0")
	demo.Env = append(demo.Env, "TMPDIR="+t.TempDir()) // A demo that is killed cannot remove its own folder.
	return programtest.Start(t, demo).Server(t).URL
}

// A prometheus is the address of a running one.
type prometheus string

// startPrometheus scrapes some servers twice a second, with the alert rules loaded.
func startPrometheus(t *testing.T, program string, servers ...string) prometheus {
	dir, address := t.TempDir(), clustertest.FreeAddresses(t, 1)[0]
	config := filepath.Join(dir, "prometheus.yml")
	check(t, os.WriteFile(config, fmt.Appendf(nil, `
global: {scrape_interval: 500ms}
rule_files: [%q]
scrape_configs:
  - job_name: recsvc
    static_configs: [{targets: [%s]}]
`, deployed(t, "alerts.yml"), strings.ReplaceAll(strings.Join(servers, ", "), "http://", "")), 0o600))
	programtest.Start(t, exec.CommandContext(t.Context(), program,
		"--config.file", config, "--storage.tsdb.path", filepath.Join(dir, "data"), "--web.listen-address", address))
	return prometheus("http://" + address)
}

func get(address string) ([]byte, error) {
	response, err := programtest.Client.Get(address)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

// hasData reports an error unless a query gives at least one number.
func (p prometheus) hasData(query string) error {
	body, err := get(string(p) + "/api/v1/query?query=" + url.QueryEscape(query))
	if err != nil {
		return err
	}
	type result struct {
		// Value is a time, and then a number as a string.
		Value [2]json.RawMessage
	}
	var answer struct{ Data struct{ Result []result } }
	isNumber := func(r result) bool { return string(r.Value[1]) != `"NaN"` }
	if json.Unmarshal(body, &answer) != nil || !slices.ContainsFunc(answer.Data.Result, isNumber) {
		return fmt.Errorf("%s gives no data: %s", query, body)
	}
	return nil
}

// dashboardQueries returns those of the Grafana dashboard, with the values that Grafana would give its variables.
func dashboardQueries(t *testing.T) (queries []string) {
	text, err := os.ReadFile(deployed(t, "grafana.json"))
	check(t, err)
	var dashboard struct {
		Templating struct {
			List []struct{ Name, Type, Query string }
		}
		Panels []struct {
			Type, Title, Description string
			Datasource               struct{ UID string }
			Targets                  []struct{ Expr string }
		}
	}
	check(t, json.Unmarshal(text, &dashboard))

	values := strings.NewReplacer("$job", "recsvc", "$instance", ".*", "$__rate_interval", "1m")
	labelValues, source := regexp.MustCompile(`^label_values\((.*), (\w+)\)$`), ""
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "datasource" {
			source = "${" + variable.Name + "}"
			continue
		}
		queries = append(queries, labelValues.ReplaceAllString(values.Replace(variable.Query), `count by ($2) ($1)`))
	}
	for _, panel := range dashboard.Panels {
		if panel.Type != "row" && (source == "" || panel.Datasource.UID != source || panel.Description == "" || len(panel.Targets) == 0) {
			t.Errorf("the panel %q needs the variable data source, a description and a query", panel.Title)
		}
		for _, target := range panel.Targets {
			queries = append(queries, values.Replace(target.Expr))
		}
	}
	return queries
}

// selectorsIn returns the metrics that some texts name, each with its label matchers, and each once.
func selectorsIn(texts ...string) []string {
	found := regexp.MustCompile(`\b(up\b|recsvc_\w+|process_\w+)(\{[^}]*\})?`).FindAllString(strings.Join(texts, "\n"), -1)
	return slices.Compact(slices.Sorted(slices.Values(found)))
}

func TestPrometheusHasDataForTheDashboardAndTheAlerts(t *testing.T) {
	t.Parallel()
	program := catalogtest.Program(t, "prometheus", "prometheus")
	demo := startDemo(t)
	// Only a node of a cluster has the cluster's metrics. This one has no plan, so it also gives errors to count.
	node := programtest.Serve(t, "--data", t.TempDir(), "--nats", clustertest.Start(t, 1).URL()).URL
	p := startPrometheus(t, program, demo, node)

	// A query can have data although a part of it has none, so each selector is also asked for by itself.
	queries := dashboardQueries(t)
	texts := slices.Clone(queries)
	for _, r := range readRules(t) {
		texts = append(texts, r.Expr, r.Annotations.Description)
	}
	for _, query := range slices.Concat(queries, selectorsIn(texts...)) {
		clustertest.Eventually(t, "data", func() error {
			for _, server := range []string{demo, node} {
				if _, err := get(server + "/recommend?user=1"); err != nil {
					return err
				}
			}
			return p.hasData(query)
		})
	}
	if p.hasData("recsvc_no_such_metric") == nil {
		t.Error("a metric that is not exported seems to have data")
	}
}
