package api

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/recsvc/recsvc/recsvc/internal/app"
)

func damageGauge(a *app.App) prometheus.Collector {
	options := prometheus.GaugeOpts{Name: "recsvc_store_damaged", Help: "1 if damage has been found in the data folder."}
	return prometheus.NewGaugeFunc(options, func() float64 { return oneIf(a.Damage() != nil) })
}
