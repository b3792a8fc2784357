package api

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
)

// userGauges tell how many users' lists can be answered from memory.
func userGauges(a *app.App) []prometheus.Collector {
	gauge := func(name, help string, read func(lists.Memory) float64) prometheus.Collector {
		return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
			snapshot, err := a.Snapshot()
			if err != nil {
				return 0
			}
			return read(snapshot.Memory())
		})
	}
	return []prometheus.Collector{
		gauge("recsvc_users_in_memory", "Users whose lists need no read of the store.", func(m lists.Memory) float64 { return float64(m.Users) }),
		gauge("recsvc_users_in_memory_bytes", "Memory that those users take.", func(m lists.Memory) float64 { return float64(m.Bytes) }),
		gauge("recsvc_users_warm", "1 once the users have been read into memory for the plan in service.", func(m lists.Memory) float64 { return oneIf(m.Warm) }),
	}
}
