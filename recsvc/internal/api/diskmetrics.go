package api

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var (
	freeMetric    = prometheus.NewDesc("recsvc_store_free_bytes", "Free space on the data folder's disk.", nil, nil)
	reserveMetric = prometheus.NewDesc("recsvc_store_reserve_bytes", "Free space below which writes are refused. It grows with the store.", nil, nil)
)

// diskCollector measures the disk at each scrape.
type diskCollector struct{ store *store.Store }

func (diskCollector) Describe(out chan<- *prometheus.Desc) {
	out <- freeMetric
	out <- reserveMetric
}

func (d diskCollector) Collect(out chan<- prometheus.Metric) {
	space, err := d.store.Space()
	if err != nil {
		return // To report it would fail the scrape, and hide the other metrics when they matter most.
	}
	out <- prometheus.MustNewConstMetric(freeMetric, prometheus.GaugeValue, float64(space.Free))
	out <- prometheus.MustNewConstMetric(reserveMetric, prometheus.GaugeValue, float64(space.Reserve))
}
