package lists

import (
	"slices"
	"strings"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// A reach numbers the sites that can serve a request, the home first. It may be empty.
type reach []int

// findSites reads one site's name, which may hold commas, or several separated by them.
func (s *Snapshot) findSites(names string) (found reach, err error) {
	if number, ok := s.siteNumbers[names]; ok {
		return reach{number}, nil
	}
	for name := range strings.SplitSeq(names, ",") {
		number, ok := s.siteNumbers[strings.TrimSpace(name)]
		if !ok {
			return nil, refusal.Invalid("site", "%.256q is not in the plan", name)
		}
		if !slices.Contains(found, number) {
			found = append(found, number)
		}
	}
	return found, nil
}

// SitesOf names the sites in a user's reach, their home first.
func (s *Snapshot) SitesOf(u profiles.User) []string {
	names := []string{}
	for _, number := range s.directory.Reach(u) {
		names = append(names, s.sites[number].name)
	}
	return names
}

// Holds reports whether a rendition counts as cached at a site, which is given by its place in the plan.
func (s *Snapshot) Holds(site, rendition int) bool {
	return s.sites[site].stock.held.ContainsInt(rendition)
}

// home names the first site in reach, if there is one.
func (s *Snapshot) home(r reach) string {
	if len(r) == 0 {
		return ""
	}
	return s.sites[r[0]].name
}

// holder names the first site in reach that holds a rendition, if any does.
func (s *Snapshot) holder(r reach, rendition int) string {
	for _, number := range r {
		if site := &s.sites[number]; site.stock.held.ContainsInt(rendition) {
			return site.name
		}
	}
	return ""
}
