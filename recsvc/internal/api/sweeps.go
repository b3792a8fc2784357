package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/whatif"
)

func (a *api) sweepRoutes() []route {
	request := jsonOf[sweepRequest]()
	request.optional = true
	return []route{
		{
			id: "sweep", method: "POST", path: "/sweeps", summary: "Start a job that compares policies, tolerances and capacities", access: adminAccess,
			body: request, answer: jsonOf[jobs.Job](), statuses: []int{http.StatusAccepted}, handle: a.sweep,
		},
		{
			id: "getSweep", method: "GET", path: "/sweeps/:id", summary: "Get a sweep's progress and result", access: readAccess,
			answer: jsonOf[whatif.Sweep](),
			handle: answerWith(func(c *gin.Context) (whatif.Sweep, error) {
				return a.app.Sweeper.Get(c.Request.Context(), c.Param("id"))
			}),
		},
	}
}

// sweepRequest lets a capacity be text, such as "500GB".
type sweepRequest struct {
	whatif.SweepRequest
	Capacities []byteSize `json:"capacities_bytes"`
}

func (a *api) sweep(c *gin.Context) error {
	var body sweepRequest
	if err := overlayJSON(c, &body); err != nil {
		return err
	}
	request := body.SweepRequest
	if body.Capacities != nil {
		request.Capacities = make([]int64, len(body.Capacities))
		for i, size := range body.Capacities {
			request.Capacities[i] = int64(size)
		}
	}
	job, err := a.app.Sweeper.Start(request)
	if err != nil {
		return err
	}
	c.Header("Location", "/sweeps/"+job.ID)
	c.JSON(http.StatusAccepted, job)
	return nil
}
