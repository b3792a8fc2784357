package dataset

import (
	"cmp"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Directory finds the sites that serve a user.
type Directory struct {
	sites      []catalog.Site
	numbers    map[string]int
	positioned []int
	fallback   int
}

// NewDirectory numbers sites in the order given.
func NewDirectory(sites []catalog.Site) Directory {
	d := Directory{sites: sites, numbers: map[string]int{}}
	for i, site := range sites {
		if d.numbers[site.Name] = i; site.Position != nil {
			d.positioned = append(d.positioned, i)
		}
	}
	d.fallback = d.numbers[DefaultSite]
	return d
}

// Reach returns the sites that a user names, and then those that have the user in
// range, nearest first. The first is their home. A user whom neither places
// belongs to the site called default, or else to the first; but one whose position
// is beyond every range is in reach of none.
func (d Directory) Reach(u profiles.User) []int {
	sites, _ := d.Place(u)
	return sites
}

// Fallback names the site of the users whom nothing places.
func (d Directory) Fallback() string { return d.sites[d.fallback].Name }

// Place is [Directory.Reach], and reports whether the user's own record placed them.
func (d Directory) Place(u profiles.User) (sites []int, placed bool) {
	for _, name := range u.Sites {
		if site, ok := d.numbers[name]; ok && !slices.Contains(sites, site) {
			sites = append(sites, site)
		}
	}
	if u.Position == nil || len(d.positioned) == 0 {
		if len(sites) == 0 {
			return []int{d.fallback}, false
		}
		return sites, true
	}
	named := len(sites)
	for _, site := range d.positioned {
		if d.sites[site].Reaches(*u.Position) && !slices.Contains(sites[:named], site) {
			sites = append(sites, site)
		}
	}
	distance := func(site int) float64 { return d.sites[site].Position.Distance(*u.Position) }
	slices.SortStableFunc(sites[named:], func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
	return sites, true
}
