package api

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
)

func (a *api) fillRoutes() []route {
	options := jsonOf[fill.Options]()
	options.optional = true
	return []route{
		{
			id: "fill", method: "POST", path: "/fill", summary: "Start a job that fills the cache servers", access: adminAccess,
			body: options, answer: jsonOf[jobs.Job](), statuses: []int{http.StatusAccepted}, handle: a.fill,
		},
		{
			id: "getFill", method: "GET", path: "/fill", summary: "Report what each cache server is confirmed to hold", access: readAccess,
			answer: jsonOf[fill.Report](),
			handle: answerWith(func(c *gin.Context) (fill.Report, error) { return a.app.Filler.Report(c.Request.Context()) }),
		},
	}
}

func (a *api) fill(c *gin.Context) error {
	options := a.app.Filler.Options()
	if err := overlayJSON(c, &options); err != nil {
		return err
	}
	job, err := a.app.Filler.Start(c.Request.Context(), options)
	if err != nil {
		return err
	}
	c.Header("Location", "/jobs/"+job.ID)
	c.JSON(http.StatusAccepted, job)
	return nil
}

var (
	fillLabels           = []string{"site", "server", "state"}
	fillRenditionsMetric = prometheus.NewDesc("recsvc_fill_renditions", "Renditions that are planned, confirmed or failed on a filled server.", fillLabels, nil)
	fillBytesMetric      = prometheus.NewDesc("recsvc_fill_bytes", "Size of the renditions that are planned, confirmed or failed on a filled server.", fillLabels, nil)
)

// fillCollector reads the state of the fill at each scrape.
type fillCollector struct{ app *app.App }

func (fillCollector) Describe(out chan<- *prometheus.Desc) {
	out <- fillRenditionsMetric
	out <- fillBytesMetric
}

func (f fillCollector) Collect(out chan<- prometheus.Metric) {
	report, _ := f.app.Filler.Report(context.Background()) // Without a plan there is no series.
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
