package api

import (
	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// knownSettings are those from which a form for a refresh can begin.
type knownSettings struct {
	// InService is nil while there is no plan.
	InService *plans.Settings `json:"in_service,omitempty"`
	Suggested plans.Settings  `json:"suggested"`
}

func (a *api) settings(*gin.Context) (knownSettings, error) {
	known := knownSettings{Suggested: plans.Suggested()}
	if plan, err := a.app.Plan(); err == nil {
		known.InService = &plan.Settings
	}
	return known, nil
}
