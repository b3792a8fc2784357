package fill

import (
	"fmt"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

// mostListed is the longest that a list in a server's report gets.
const mostListed = 100

// Report says how far each filled server is with a plan.
type Report struct {
	Plan    string         `json:"plan"`
	Servers []ServerReport `json:"servers"`
}

// ServerReport is one server's part of a [Report]. What is planned, and neither
// confirmed nor failed, has not been tried yet.
type ServerReport struct {
	Site      string `json:"site"`
	Server    string `json:"server"`
	Planned   Amount `json:"planned"`
	Confirmed Amount `json:"confirmed"`
	Failed    Amount `json:"failed"`
	// Failures are the hundred most valuable of those that failed.
	Failures []Failure `json:"failures"`
	// Capacity is the server's, and Stored what fills have put there of the planned renditions.
	Capacity int64 `json:"capacity_bytes"`
	Stored   int64 `json:"stored_bytes"`
	// SizeDifferences are the hundred most valuable renditions whose size is not the catalog's.
	SizeDifferences []SizeDifference `json:"size_differences"`
	// Warnings are the first hundred reasons why players might miss what is confirmed.
	Warnings []Failure `json:"warnings"`
}

// SizeDifference is a rendition that takes more or less of a server than the catalog says.
// Of one that is not confirmed, Stored is only the part that was requested.
type SizeDifference struct {
	TitleID    string             `json:"title_id"`
	Resolution catalog.Resolution `json:"resolution"`
	Catalog    int64              `json:"catalog_bytes"`
	Stored     int64              `json:"stored_bytes"`
}

// sizeTolerance is the share by which a size may differ from the catalog's without being reported.
const sizeTolerance = 0.01

func (t target) sizeDiffers() bool {
	excess := float64(t.stored()-t.fullSize) / float64(t.fullSize)
	return excess > sizeTolerance || t.confirmed() && excess < -sizeTolerance
}

// Amount counts renditions, and adds up their sizes in the catalog.
type Amount struct {
	Renditions int   `json:"renditions"`
	Bytes      int64 `json:"bytes"`
}

func (a *Amount) add(size int64) {
	a.Renditions++
	a.Bytes += size
}

// Failure is why a server is not known to hold a rendition.
type Failure struct {
	TitleID    string             `json:"title_id"`
	Resolution catalog.Resolution `json:"resolution"`
	Cause      string             `json:"cause"`
}

// Report sums up the state of every server.
func (s *State) Report() Report {
	report := Report{Plan: s.plan.ID, Servers: []ServerReport{}}
	for _, server := range s.servers {
		r := ServerReport{
			Site: server.site, Server: server.name, Capacity: server.capacity, Stored: server.stored(),
			Failures: []Failure{}, SizeDifferences: []SizeDifference{}, Warnings: []Failure{},
		}
		for _, t := range server.targets {
			r.add(t)
		}
		report.Servers = append(report.Servers, r)
	}
	return report
}

func (r *ServerReport) add(t target) {
	r.Planned.add(t.size)
	if t.confirmed() {
		r.Confirmed.add(t.size)
		for _, warning := range t.Warnings {
			r.Warnings = appendListed(r.Warnings, Failure{TitleID: t.TitleID, Resolution: t.Resolution, Cause: warning})
		}
	} else if t.Cause != "" {
		r.Failed.add(t.size)
		r.Failures = appendListed(r.Failures, Failure{TitleID: t.TitleID, Resolution: t.Resolution, Cause: t.Cause})
	}
	if t.sizeDiffers() {
		r.SizeDifferences = appendListed(r.SizeDifferences, SizeDifference{TitleID: t.TitleID, Resolution: t.Resolution, Catalog: t.fullSize, Stored: t.stored()})
	}
}

func appendListed[T Failure | SizeDifference](list []T, entry T) []T {
	if len(list) == mostListed {
		return list
	}
	return append(list, entry)
}

// Of returns one site's part of the report, or all of it if site is empty.
func (r Report) Of(site string) Report {
	r.Servers = slices.DeleteFunc(slices.Clone(r.Servers), func(s ServerReport) bool { return site != "" && s.Site != site })
	return r
}

// Untried reports whether any rendition has been neither confirmed nor failed.
func (r Report) Untried() bool {
	return slices.ContainsFunc(r.Servers, func(s ServerReport) bool {
		return s.Confirmed.Renditions+s.Failed.Renditions < s.Planned.Renditions
	})
}

// Shortfall returns an error unless all that is planned is confirmed.
func (r Report) Shortfall() error {
	planned, confirmed := 0, 0
	for _, server := range r.Servers {
		planned += server.Planned.Renditions
		confirmed += server.Confirmed.Renditions
	}
	if confirmed < planned {
		return fmt.Errorf("%d of %d planned renditions are not confirmed", planned-confirmed, planned)
	}
	return nil
}

// Step is what a fill would do about one rendition on one server.
type Step struct {
	Site       string             `json:"site"`
	Server     string             `json:"server"`
	TitleID    string             `json:"title_id"`
	Resolution catalog.Resolution `json:"resolution"`
	Size       int64              `json:"size_bytes"`
	// Action is "fill", "touch", "skip" or "no urls".
	Action string   `json:"action"`
	URLs   []string `json:"urls"`
}

// Steps returns what a fill would do, in each server's order. It makes no
// request, since even a probe changes a cache.
func (s *State) Steps(o Options) []Step {
	steps, now := []Step{}, time.Now()
	for _, server := range s.serversOf(o.Site) {
		for _, t := range server.targets {
			action := "fill"
			switch {
			case len(t.urls) == 0:
				action = "no urls"
			case !t.due(o, now):
				action = "skip"
			case t.confirmed():
				action = "touch"
			}
			steps = append(steps, Step{t.Site, t.Server, t.TitleID, t.Resolution, t.size, action, append([]string{}, t.urls...)})
		}
	}
	return steps
}
