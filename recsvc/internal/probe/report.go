package probe

import (
	"fmt"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
)

// Report is what a probe has found.
type Report struct {
	Titles   []Title   `json:"titles"`
	Failures []Failure `json:"failures"`
	// WithoutRenditions are the ids of the titles that have none even with these findings. No plan has them.
	WithoutRenditions []string `json:"without_renditions"`
	Notes             []string `json:"notes,omitempty"`
}

// Place says which title was asked for, and where.
type Place struct {
	TitleID string `json:"title_id"`
	Site    string `json:"site"`
	Server  string `json:"server"`
}

// Title is one whose manifests were read.
type Title struct {
	Place
	Renditions []catalog.Rendition `json:"renditions"`
	// Before are the renditions that the catalog had, and Changed says that they were others.
	Before  []catalog.Rendition `json:"renditions_before"`
	Changed bool                `json:"changed"`
	// Estimated says that sizes come from a sample of the segments.
	Estimated bool `json:"estimated"`
}

// Failure is a title that could not be read.
type Failure struct {
	Place
	Cause string `json:"cause"`
}

func newReport(titles []catalog.Title, subjects []fill.Subject, findings []fill.Finding) Report {
	r := Report{Titles: []Title{}, Failures: []Failure{}, WithoutRenditions: []string{}}
	found := map[string]bool{}
	for i, f := range findings {
		place := Place{TitleID: subjects[i].ID, Site: f.Site, Server: f.Server}
		if f.Err != nil {
			r.Failures = append(r.Failures, Failure{Place: place, Cause: fmt.Sprintf("%.500s", f.Err)})
			continue
		}
		found[place.TitleID] = true
		t := Title{Place: place, Renditions: f.Renditions, Before: append([]catalog.Rendition{}, subjects[i].Renditions...), Estimated: f.Estimated}
		t.Changed = slices.ContainsFunc(t.Differences(), func(d Difference) bool { return !d.Same() })
		r.Titles = append(r.Titles, t)
	}
	now := time.Now()
	for _, t := range titles {
		if len(t.Renditions) == 0 && !found[t.ID] && !isRetired(t, now) {
			r.WithoutRenditions = append(r.WithoutRenditions, t.ID)
		}
	}
	return r
}

// Shortfall is an error if any title has failed.
func (r Report) Shortfall() error {
	if len(r.Failures) == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d titles could not be probed, and keep their renditions", len(r.Failures), len(r.Failures)+len(r.Titles))
}

// A Difference pairs a rendition that was found with the catalog's. One of them may be nil.
type Difference struct{ Found, Before *catalog.Rendition }

// Same reports whether the catalog had just what was found.
func (d Difference) Same() bool {
	return d.Found != nil && d.Before != nil && d.Found.Equal(*d.Before)
}

// Differences lists the renditions that were found, and then those of the catalog that were not.
// A rendition with neither bitrate nor codec is paired with each variant of its resolution.
func (t Title) Differences() (all []Difference) {
	paired := make([]bool, len(t.Before))
	for _, found := range t.Renditions {
		d := Difference{Found: &found}
		i := slices.IndexFunc(t.Before, func(before catalog.Rendition) bool {
			return catalog.CompareVariants(before, found) == 0
		})
		if i < 0 {
			i = slices.IndexFunc(t.Before, func(before catalog.Rendition) bool {
				return before.Resolution == found.Resolution && !before.Named()
			})
		}
		if i >= 0 {
			d.Before, paired[i] = &t.Before[i], true
		}
		all = append(all, d)
	}
	for i := range t.Before {
		if !paired[i] {
			all = append(all, Difference{Before: &t.Before[i]})
		}
	}
	return all
}
