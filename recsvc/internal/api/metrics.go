package api

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
)

func (a *api) metricRoutes() []route {
	return []route{{
		id: "getMetrics", method: "GET", path: "/metrics", summary: "Get the metrics for Prometheus", access: readAccess, answer: content{mediaType: "text/plain"},
		handle: func(c *gin.Context) error {
			a.metrics.page.ServeHTTP(c.Writer, c.Request)
			return nil
		},
	}}
}

// metrics take no label from a request, so callers cannot add series.
type metrics struct {
	page             http.Handler
	requests         *prometheus.CounterVec
	latency          *prometheus.HistogramVec
	cached, uncached prometheus.Counter
	distortion       prometheus.Histogram
}

func newMetrics(s *app.App) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), planCollector{s}, fillCollector{s}, clusterCollector{s})
	registry.MustRegister(append(userGauges(s), damageGauge(s), diskCollector{s.Store()}, newImpactCollector(s))...)
	add := promauto.With(registry)
	items := add.NewCounterVec(prometheus.CounterOpts{
		Name: "recsvc_recommended_items_total", Help: "Renditions in served lists, by whether they count as cached at the site. Lists asked for with plain are left out.",
	}, []string{"cached"})
	return &metrics{
		page:   promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		cached: items.WithLabelValues("true"), uncached: items.WithLabelValues("false"),
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "recsvc_http_requests_total", Help: "Requests answered.",
		}, []string{"method", "route", "code"}),
		latency: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "recsvc_http_request_duration_seconds", Help: "Time from a request's headers to the end of its handler.",
			Buckets: []float64{25e-6, 1e-4, 25e-5, 1e-3, 0.0025, 0.01, 0.025, 0.1, 0.25, 1, 10},
		}, []string{"method", "route"}),
		distortion: add.NewHistogram(prometheus.HistogramOpts{
			Name: "recsvc_recommendation_distortion", Help: "Share of the best list's score that a served list gives up. GET /related has no scores, and is left out.",
			Buckets: []float64{0, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5},
		}),
	}
}

func (m *metrics) countAnswer(answer *lists.Answer) {
	cached := 0
	for i := range answer.Items {
		if answer.Items[i].Cached {
			cached++
		}
	}
	m.countItems(cached, len(answer.Items))
	m.distortion.Observe(answer.Distortion)
}

// countRelated counts only the items. They have probabilities and no scores, so the list has no distortion.
func (m *metrics) countRelated(related *lists.Related) {
	cached := 0
	for i := range related.Items {
		if related.Items[i].Cached {
			cached++
		}
	}
	m.countItems(cached, len(related.Items))
}

func (m *metrics) countItems(cached, all int) {
	m.cached.Add(float64(cached))
	m.uncached.Add(float64(all - cached))
}

// A meter holds one route's series, so that a successful request looks none up.
type meter struct {
	latency prometheus.Observer
	ok      prometheus.Counter
	byCode  *prometheus.CounterVec
}

func (m *metrics) meter(r *route) meter {
	byCode := m.requests.MustCurryWith(prometheus.Labels{"method": r.method, "route": r.path})
	return meter{latency: m.latency.WithLabelValues(r.method, r.path), ok: byCode.WithLabelValues("200"), byCode: byCode}
}

func (m *meter) count(status int, took time.Duration) {
	m.latency.Observe(took.Seconds())
	if status == http.StatusOK {
		m.ok.Inc()
	} else {
		m.byCode.WithLabelValues(strconv.Itoa(status)).Inc()
	}
}

var (
	readyMetric    = prometheus.NewDesc("recsvc_ready", "1 if a plan is in service.", nil, nil)
	ageMetric      = prometheus.NewDesc("recsvc_plan_age_seconds", "Time since the plan in service was made.", nil, nil)
	gapMetric      = prometheus.NewDesc("recsvc_plan_gap", "Share of its upper bound by which the modelled hit rate falls short.", []string{"site"}, nil)
	hitRateMetric  = prometheus.NewDesc("recsvc_plan_hit_rate", "Modelled hit rate of the plan in service.", []string{"site"}, nil)
	withheldMetric = prometheus.NewDesc("recsvc_plan_withheld", "1 while the old plan stays in service because a scheduled refresh made a drastic change.", nil, nil)
	failedMetric   = prometheus.NewDesc("recsvc_refresh_failed", "1 from a refresh's failure until another makes a plan, even one that is withheld.", nil, nil)

	blindHitRateMetric = prometheus.NewDesc("recsvc_plan_blind_hit_rate", "Modelled hit rate of the blind policy in the same space.", []string{"site"}, nil)
	playsSavedMetric   = prometheus.NewDesc("recsvc_plan_origin_plays_saved", "Modelled share of the blind policy's origin plays that the plan saves.", nil, nil)
	bytesSavedMetric   = prometheus.NewDesc("recsvc_plan_origin_bytes_saved", "Modelled share of the blind policy's origin bytes that the plan saves.", nil, nil)
	qualityMetric      = prometheus.NewDesc("recsvc_plan_quality_kept", "Modelled share of the best lists' score that the plan's lists keep.", nil, nil)
	followRateMetric   = prometheus.NewDesc("recsvc_plan_follow_rate", "Share of plays that follow a list in the plan's model, whether assumed, set or measured.", nil, nil)
	savedByRateMetric  = prometheus.NewDesc("recsvc_plan_origin_plays_saved_by_follow_rate", "Modelled share of origin plays that the same caches save at another follow rate.", []string{"follow_rate"}, nil)
)

// planCollector reads the plan in service at each scrape.
type planCollector struct{ app *app.App }

func (planCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{
		readyMetric, ageMetric, gapMetric, hitRateMetric, withheldMetric, failedMetric,
		blindHitRateMetric, playsSavedMetric, bytesSavedMetric, qualityMetric, followRateMetric, savedByRateMetric,
	} {
		out <- desc
	}
}

func (p planCollector) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		metric, err := prometheus.NewConstMetric(desc, prometheus.GaugeValue, value, labels...)
		if err != nil {
			metric = prometheus.NewInvalidMetric(desc, err)
		}
		out <- metric
	}
	// A scrape waits only briefly for a cluster's jobs, and then goes by what the node last knew of them.
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	gauge(failedMetric, oneIf(p.app.Jobs.RefreshFailed(ctx)))
	plan, err := p.app.Plan()
	if err != nil {
		gauge(readyMetric, 0)
		return
	}
	gauge(readyMetric, 1)
	gauge(ageMetric, time.Since(plan.Created).Seconds())
	gauge(withheldMetric, oneIf(p.app.Jobs.Withholding(ctx, plan.ID)))
	for _, site := range plan.Sites {
		gauge(gapMetric, site.Gap, site.Site)
		gauge(hitRateMetric, site.HitRate, site.Site)
	}
	savings := holdings.SavingsOf(plan)
	if savings == nil {
		return
	}
	gauge(playsSavedMetric, savings.Plays)
	gauge(bytesSavedMetric, savings.Bytes)
	gauge(qualityMetric, savings.QualityKept)
	gauge(followRateMetric, savings.FollowRate)
	for _, at := range savings.ByFollowRate {
		gauge(savedByRateMetric, at.Plays, strconv.FormatFloat(at.FollowRate, 'f', -1, 64))
	}
	for _, site := range plan.Sites {
		gauge(blindHitRateMetric, site.BlindHitRate, site.Site)
	}
}

// oneIf returns the value of a gauge that says yes or no.
func oneIf(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
