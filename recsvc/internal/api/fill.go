package api

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

func (a *api) fillRoutes() []route {
	options := jsonOf[fill.Options]()
	options.optional = true
	return []route{
		{
			id: "fill", method: "POST", path: "/fill", summary: "Start a job that fills the servers", access: adminAccess,
			body: options, answer: jsonOf[service.Job](), statuses: []int{http.StatusAccepted}, handle: a.fill,
		},
		{
			id: "getFill", method: "GET", path: "/fill", summary: "What each server is confirmed to hold, and what failed", access: readAccess,
			answer: jsonOf[fill.Report](),
			handle: answerWith(func(c *gin.Context) (fill.Report, error) { return a.service.FillReport(c.Request.Context()) }),
		},
	}
}

func (a *api) fill(c *gin.Context) error {
	options := a.service.FillOptions()
	if err := overlayJSON(c, &options); err != nil {
		return err
	}
	job, err := a.service.Fill(c.Request.Context(), options)
	if err != nil {
		return err
	}
	c.Header("Location", "/jobs/"+job.ID)
	c.JSON(http.StatusAccepted, job)
	return nil
}

// overlayJSON lays the fields of a request's body, if it has one, over value.
func overlayJSON[T any](c *gin.Context, value *T) error {
	body, err := readBody(c)
	if err != nil || len(bytes.TrimSpace(body)) == 0 {
		return err
	}
	c.Request.Body = io.NopCloser(bytes.NewReader(body))
	if body, err = readJSON[json.RawMessage](c); err != nil {
		return err
	}
	if _, err := decodeJSON[T](body); err != nil { // This names the field at fault.
		return err
	}
	return json.Unmarshal(body, value)
}

var (
	fillLabels           = []string{"site", "server", "state"}
	fillRenditionsMetric = prometheus.NewDesc("recsvc_fill_renditions", "Renditions that are planned, confirmed or failed on a filled server.", fillLabels, nil)
	fillBytesMetric      = prometheus.NewDesc("recsvc_fill_bytes", "Size of the renditions that are planned, confirmed or failed on a filled server.", fillLabels, nil)
)

// fillCollector reads the state of the fill at each scrape.
type fillCollector struct{ service *service.Service }

func (fillCollector) Describe(out chan<- *prometheus.Desc) {
	out <- fillRenditionsMetric
	out <- fillBytesMetric
}

func (f fillCollector) Collect(out chan<- prometheus.Metric) {
	report, _ := f.service.FillReport(context.Background()) // Without a plan there is no series.
	for _, s := range report.Servers {
		for state, amount := range map[string]fill.Amount{"planned": s.Planned, "confirmed": s.Confirmed, "failed": s.Failed} {
			for desc, value := range map[*prometheus.Desc]float64{fillRenditionsMetric: float64(amount.Renditions), fillBytesMetric: float64(amount.Bytes)} {
				metric, err := prometheus.NewConstMetric(desc, prometheus.GaugeValue, value, s.Site, s.Server, state)
				if err != nil {
					metric = prometheus.NewInvalidMetric(desc, err)
				}
				out <- metric
			}
		}
	}
}
