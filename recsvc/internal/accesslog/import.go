package accesslog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Import is one import of a site's logs.
type Import struct {
	// Paths name files, and folders of them.
	Paths []string
	// Site may be empty unless several sites are described.
	Site string
	// Templates are addresses such as /vod/{id}/master.m3u8, for the requests that match no rendition's url.
	// The titles that they find are added to the catalog if it lacks them.
	Templates []string
	// DryRun has the logs read, and nothing stored.
	DryRun bool
	// Progress, if set, is told how many of the bytes on disk have been read.
	Progress func(done, total int64)
}

// FileError is a fault in the logs, as against one in the store.
type FileError struct{ error }

func (e FileError) Unwrap() error { return e.error }

// Run reads the logs, and has apply store in one change all that they add to s.
// An unknown site or a bad template is a [refusal.FieldError].
func (im Import) Run(ctx context.Context, s *store.Store, apply func(context.Context, store.Change) (store.Outcome, error)) (Report, error) {
	t, err := im.newTally(ctx, s)
	if err != nil {
		return Report{}, err
	}
	if err := im.read(ctx, t); err != nil {
		return Report{}, cmp.Or(ctx.Err(), error(FileError{err}))
	}
	report, counts := t.finish()
	report.DryRun = im.DryRun
	if im.DryRun || len(counts.Traffic) == 0 {
		return report, nil
	}
	if _, err := apply(ctx, store.Change{AddLogCounts: &counts}); err != nil {
		return Report{}, err
	}
	return report, nil
}

func (im Import) read(ctx context.Context, t *tally) error {
	paths, size, err := listFiles(im.Paths)
	if err != nil {
		return err
	}
	progress := &meter{ctx: ctx, total: size, report: im.Progress}
	horizon := time.Now().Add(24 * time.Hour) // It allows for wrong clocks.
	var files []*logFile
	for _, path := range paths {
		f, err := openLog(path, horizon, progress)
		if err != nil {
			return err
		}
		defer f.close()
		files = append(files, f)
	}
	return t.count(files)
}

// newTally takes from the store all that an import needs, so that no reader stays open while it runs.
func (im Import) newTally(ctx context.Context, s *store.Store) (*tally, error) {
	reader := s.NewReader()
	defer reader.Close()
	network, err := reader.Network()
	if err != nil {
		return nil, err
	}
	site, err := findSite(network.Sites, im.Site)
	if err != nil {
		return nil, err
	}
	titles, err := reader.Titles()
	if err != nil {
		return nil, err
	}
	index := newTitleIndex(titles, site.Servers)
	if index.templates, err = newTemplateIndex(im.Templates, titles); err != nil {
		return nil, err
	}
	if len(index.files) == 0 && len(im.Templates) == 0 {
		return nil, refusal.Conflict("no title has a url, so no line of a log can match one; " +
			"give a url such as /vod/{id}/master.m3u8, or first import movies.csv and a renditions.csv with the column url")
	}
	known, err := readLedger(ctx, reader, site.Name)
	if err != nil {
		return nil, err
	}
	return &tally{
		titles:   index,
		ledger:   known,
		viewings: newViewingCounter(),
		days:     map[catalog.Day]bool{},
		sampled:  map[string]int{},
		report:   Report{Site: site.Name, Region: cmp.Or(site.Region, site.Name)},
	}, nil
}

// findSite takes any name where no sites are described, since the one default site forecasts from all regions.
func findSite(sites []catalog.Site, name string) (catalog.Site, error) {
	if len(sites) == 0 {
		name = cmp.Or(name, dataset.DefaultSite)
		return catalog.Site{Name: name}, refusal.CheckID("site", name)
	}
	if name == "" && len(sites) == 1 {
		return sites[0], nil
	}
	if i := slices.IndexFunc(sites, func(s catalog.Site) bool { return s.Name == name }); i >= 0 {
		return sites[i], nil
	}
	var names []string
	for _, site := range sites {
		names = append(names, site.Name)
	}
	fault := fmt.Sprintf("%.64q is unknown", name)
	if name == "" {
		fault = "is required"
	}
	return catalog.Site{}, refusal.Invalid("site", "%s; the sites are %.200s", fault, strings.Join(names, ", "))
}
