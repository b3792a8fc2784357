package api

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

type jobList struct {
	Jobs []jobs.Job `json:"jobs"`
}

func (a *api) jobRoutes() []route {
	job, settings := jsonOf[jobs.Job](), jsonOf[refreshRequest]()
	settings.optional = true
	return []route{
		{
			id: "refresh", method: "POST", path: "/refresh", summary: "Start a job that makes a plan", access: adminAccess,
			body: settings, answer: job, statuses: []int{http.StatusAccepted}, handle: a.refresh,
		},
		{
			id: "getSettings", method: "GET", path: "/settings", summary: "Get the current and the suggested settings", access: readAccess,
			answer: jsonOf[knownSettings](), handle: answerWith(a.settings),
		},
		{
			id: "listJobs", method: "GET", path: "/jobs", summary: "List recent jobs, newest first", access: readAccess, answer: jsonOf[jobList](),
			handle: answerWith(func(c *gin.Context) (jobList, error) { return jobList{a.app.Jobs.List(c.Request.Context())}, nil }),
		},
		{
			id: "getJob", method: "GET", path: "/jobs/:id", summary: "Get a job's state and progress", access: readAccess, answer: job,
			handle: answerWith(func(c *gin.Context) (jobs.Job, error) { return a.app.Jobs.Get(c.Request.Context(), c.Param("id")) }),
		},
		{
			id: "cancelJob", method: "DELETE", path: "/jobs/:id", summary: "Cancel a job", access: adminAccess, answer: job,
			handle: answerWith(func(c *gin.Context) (jobs.Job, error) {
				return a.app.Jobs.Cancel(c.Request.Context(), c.Param("id"))
			}),
		},
	}
}

func (a *api) refresh(c *gin.Context) error {
	settings, err := readSettings(c, a.app.Refresher.Settings())
	if err != nil {
		return err
	}
	job, err := a.app.Refresher.Start(settings)
	if err != nil {
		return err
	}
	c.Header("Location", "/jobs/"+job.ID)
	c.JSON(http.StatusAccepted, job)
	return nil
}

// refreshRequest is the settings, with two ways to give the capacity.
type refreshRequest struct {
	plans.Settings
	Capacity *byteSize `json:"capacity_bytes"`
	Size     *sizeText `json:"capacity"`
	// These hide the fields of Settings, to tell whether the request names them.
	PositionDecay *float64    `json:"position_decay"`
	DecayBasis    plans.Basis `json:"position_decay_basis"`
	DefaultWeight *float64    `json:"default_recommendation_weight"`
	WeightBasis   plans.Basis `json:"default_recommendation_weight_basis"`
}

// readSettings lays the fields of a request's body, if it has one, over settings.
func readSettings(c *gin.Context, settings plans.Settings) (plans.Settings, error) {
	request := refreshRequest{Settings: settings}
	if err := overlayJSON(c, &request); err != nil {
		return settings, err
	}
	weight := plans.Given{Value: request.DefaultWeight, Basis: request.WeightBasis}
	decay := plans.Given{Value: request.PositionDecay, Basis: request.DecayBasis}
	request.Settings = request.WithGiven(settings, weight, decay)
	switch {
	case request.Capacity != nil && request.Size != nil:
		return settings, refusal.Invalid("capacity", "and capacity_bytes are the same setting; give one of them")
	case request.Capacity != nil:
		request.Settings.Capacity = int64(*request.Capacity)
	case request.Size != nil:
		request.Settings.Capacity = int64(request.Size.byteSize)
	}
	return request.Settings, nil
}

// byteSize is read from a number of bytes, or from text such as "500GB".
type byteSize int64

func (s *byteSize) UnmarshalJSON(value []byte) error {
	const longestSize = 100
	if len(value) > longestSize {
		return fmt.Errorf("%.20s… is too long for a size such as 500GB", value)
	}
	var text string
	if json.Unmarshal(value, &text) != nil {
		text = string(value)
	}
	size, err := catalog.ParseSize(text)
	*s = byteSize(size)
	return err
}

// sizeText is a byteSize that /openapi.json describes as a string.
type sizeText struct{ byteSize }

func (s sizeText) MarshalText() ([]byte, error) {
	return []byte(catalog.FormatSize(int64(s.byteSize))), nil
}
