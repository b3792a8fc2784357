package api

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

var (
	connectedMetric = prometheus.NewDesc("recsvc_cluster_connected", "1 if the node reaches its cluster's log.", nil, nil)
	behindMetric    = prometheus.NewDesc("recsvc_cluster_behind", "Writes that the node knows of and has not applied.", nil, nil)
	staleMetric     = prometheus.NewDesc("recsvc_cluster_stale_seconds", "Time since the node last knew that it had every write.", nil, nil)
	faultMetric     = prometheus.NewDesc("recsvc_cluster_fault", "1 while the node has a fault of this kind, which GET /cluster explains.", []string{"kind"}, nil)
)

// clusterCollector has no series on a single node.
type clusterCollector struct{ app *app.App }

func (c clusterCollector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c clusterCollector) Collect(out chan<- prometheus.Metric) {
	status := c.app.ClusterStatus()
	if !status.Clustered {
		return
	}
	out <- prometheus.MustNewConstMetric(connectedMetric, prometheus.GaugeValue, oneIf(status.Connected))
	out <- prometheus.MustNewConstMetric(behindMetric, prometheus.GaugeValue, float64(status.Behind))
	out <- prometheus.MustNewConstMetric(staleMetric, prometheus.GaugeValue, status.StaleSeconds)
	for _, kind := range service.FaultKinds {
		present := slices.ContainsFunc(status.Faults, func(f service.Fault) bool { return f.Kind == kind })
		out <- prometheus.MustNewConstMetric(faultMetric, prometheus.GaugeValue, oneIf(present), string(kind))
	}
}
