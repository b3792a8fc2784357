package dashboard_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/api"
)

func TestOverviewWarnsOfADrasticChange(t *testing.T) {
	t.Parallel()
	const warning = "The titles that can be recommended fall from 200 to 1."
	files := writeSample(t)
	renditions := filepath.Join(files, "renditions.csv")
	check(t, os.Remove(renditions))
	s := newServer(t, api.Access{}, files)
	s.refresh(`{}`)
	check(t, os.WriteFile(renditions, []byte("movieId,resolution,size_bytes\n1,480p,1GB\n"), 0o600))
	_, err := s.app.Import(t.Context(), []string{renditions}, loaders.Options{})
	check(t, err)
	scheduled, err := s.app.Refresher.StartScheduled()
	check(t, err)
	s.app.Jobs.SeeThrough(t.Context(), scheduled.ID)

	p := s.open("overview")
	p.shows("#plan-withheld", "plan 1 stays in service", warning)
	p.hides("#plan-drastic")

	p.click("#refresh-start")
	p.shows("#plan-drastic", "Plan 2 is a drastic change from plan 1", warning)
	p.hides("#plan-withheld")
	p.audit()

	ask[struct{}](s, http.MethodPost, "/plans/1/rollback", "")
	p = s.open("overview")
	p.shows("dt:has(+ #plan-age)", "plan 1")
	p.hides(".alarm")
}
