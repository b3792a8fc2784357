// Package plans has a plan, the settings that make one, the parts in which it is
// stored, and the differences between two. Package refresh makes plans.
package plans

import (
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// Plan says what each site holds. It does not hold the users' lists: those
// follow from the model and the cache, and are worked out when they are asked for.
type Plan struct {
	// ID and Created are set when the plan is stored.
	ID      string    `json:"plan,omitempty"`
	Created time.Time `json:"created,omitzero"`
	Settings
	// Simulated says that renditions and devices were drawn, not imported.
	Simulated bool `json:"simulated"`
	// SimulatedViewers says that the store has plays which the demo made up.
	SimulatedViewers bool `json:"simulated_viewers,omitempty"`
	// Implied says that no titles were imported, so that the catalog has those that were rated or played.
	Implied bool `json:"implied_titles,omitempty"`
	// Ladder has the rungs by which the interest in a resolution is measured.
	Ladder []catalog.Resolution `json:"ladder,omitempty"`
	// Notes say what in the data was simulated, assumed or left out.
	Notes []string `json:"notes,omitempty"`
	// Coverage is nil in a plan that an earlier version stored.
	Coverage *Coverage `json:"coverage,omitempty"`
	// Comparison is nil in a first plan, and in an exported one.
	Comparison *Comparison `json:"comparison,omitempty"`
	Sites      []SitePlan  `json:"sites"`
}

// UnmarshalJSON gives a plan that names no resolution weight the one that it was made with. One that is older
// than next episodes knew of no series, so it takes the default, and a refresh that keeps its settings counts them.
func (p *Plan) UnmarshalJSON(data []byte) error {
	type fields Plan // This type lacks the method.
	p.ResolutionWeight, p.NextEpisodes = 1, true
	err := json.Unmarshal(data, (*fields)(p))
	p.Settings = p.withBases()
	return err
}

// SitePlan is one site's part of a plan. Its figures are modelled.
type SitePlan struct {
	Site     string `json:"site"`
	Users    int    `json:"users"`
	Capacity int64  `json:"capacity_bytes"`
	Used     int64  `json:"used_bytes"`

	HitRate    float64 `json:"hit_rate"`
	UpperBound float64 `json:"upper_bound"`
	// Gap is the share of the bound by which the hit rate falls short of it.
	Gap float64 `json:"gap"`
	// BlindHitRate is what the blind policy reaches with the same model and cache size.
	BlindHitRate float64 `json:"blind_hit_rate"`
	// OriginBytes is what a play takes from the origin on average, and BlindOriginBytes the same under blind.
	OriginBytes      float64 `json:"origin_bytes_per_play"`
	BlindOriginBytes float64 `json:"blind_origin_bytes_per_play"`
	// QualityKept is the mean share of their best list's worth that users get, with each slot weighed by its plays.
	QualityKept float64 `json:"quality_kept"`
	// FollowRate is the share of plays that follow a list, on which the figures rest.
	FollowRate   float64             `json:"follow_rate"`
	ByFollowRate []FollowRateFigures `json:"by_follow_rate,omitempty"`
	// PopularHitRate is what the popular policy reaches with the same model and cache size.
	PopularHitRate float64 `json:"popular_hit_rate"`
	// AloneHitRate, at a site that overlaps others, is what the policy reaches if each plans for itself.
	AloneHitRate float64 `json:"alone_hit_rate,omitempty"`
	Satisfaction float64 `json:"satisfaction"`
	// SolveSeconds runs from finished windows to finished lists.
	SolveSeconds float64 `json:"solve_seconds"`
	// StoppedEarly says that a time limit or an interruption ended the search.
	StoppedEarly bool `json:"stopped_early,omitempty"`

	// Forecast is regional or national where views supply the unprompted demand. It is plays
	// where recent plays supply most of it, few_plays where they supply less, and else empty.
	Forecast  string            `json:"forecast,omitempty"`
	Placement catalog.Placement `json:"placement"`
	Hash      string            `json:"hash,omitempty"`
	// These are as the site was described. Nothing is planned for a reactive site.
	Position *catalog.Position `json:"position,omitempty"`
	Range    float64           `json:"range,omitempty"`
	Reactive catalog.Eviction  `json:"reactive,omitempty"`
	Tenants  []TenantPlan      `json:"tenants,omitempty"`
	Servers  []ServerPlan      `json:"servers"`

	// NumCached counts a rendition once, and Cached, in the order of titles' ids, has each copy.
	NumCached int      `json:"cached_renditions"`
	Cached    []Cached `json:"cached,omitzero"`
	// Recommendations are only in an exported plan.
	Recommendations []Recommendation `json:"recommendations,omitzero"`
}

// ServerPlan is a server as it was described when the plan was made.
type ServerPlan struct {
	catalog.Server
	Used int64 `json:"used_bytes"`
}

// TenantPlan is a tenant's part of a site. The one without a name has the titles
// that no contract covers, and the slices that nobody has bought.
type TenantPlan struct {
	Tenant string `json:"tenant"`
	Slices int    `json:"slices"`
	Used   int64  `json:"used_bytes"`
	// Load is the tenant's share of the site's plays, and HitRate is that of those plays.
	Load    float64 `json:"load"`
	HitRate float64 `json:"hit_rate"`
}

// Description returns the site for which the plan was made.
func (s SitePlan) Description() catalog.Site {
	site := catalog.Site{Name: s.Site, Placement: s.Placement, Hash: s.Hash, Position: s.Position, Range: s.Range, Reactive: s.Reactive}
	for _, server := range s.Servers {
		site.Servers = append(site.Servers, server.Server)
	}
	return site
}

// OfTitle returns what the site holds of one title.
func (s SitePlan) OfTitle(id string) []Cached {
	first, _ := slices.BinarySearchFunc(s.Cached, id, func(c Cached, id string) int { return catalog.CompareIDs(c.TitleID, id) })
	end := first
	for end < len(s.Cached) && s.Cached[end].TitleID == id {
		end++
	}
	return s.Cached[first:end]
}

// Cached is a rendition that a server holds. Where servers replicate, a site has one for each of them.
type Cached struct {
	TitleID    string             `json:"title_id"`
	Resolution catalog.Resolution `json:"resolution"`
	// Size is what the rendition adds to its server. Shared is the audio and subtitles that
	// it needs beside that, where another rendition of its title has brought those already.
	Size   int64  `json:"size_bytes"`
	Shared int64  `json:"shared_bytes,omitempty"`
	Server string `json:"server"`
	// Variants are those that the server holds. There are none where the catalog names none.
	Variants []Variant `json:"variants,omitempty"`
	// Share is the rendition's modelled part of the site's plays, and Users counts those whose list holds it.
	Share float64 `json:"share"`
	Users int     `json:"users"`
}

// Variant names one encoding of a rendition.
type Variant struct {
	Bitrate int64  `json:"bitrate,omitempty"`
	Codec   string `json:"codec,omitempty"`
}

// NewCached describes a rendition of c that adds so many bytes to a server.
func NewCached(c *catalog.Catalog, rendition int, added int64, server string) Cached {
	r := c.Rendition(rendition)
	return Cached{
		TitleID: c.Titles()[c.TitleOf(rendition)].ID, Resolution: r.Resolution,
		Size: added, Shared: r.Size - added, Server: server, Variants: heldVariants(c, rendition),
	}
}

func heldVariants(c *catalog.Catalog, rendition int) (variants []Variant) {
	for _, held := range c.Held(rendition) {
		if held.Named() {
			variants = append(variants, Variant{Bitrate: held.Bitrate, Codec: held.Codec})
		}
	}
	return variants
}

// Find returns the rendition's number in c, if c has it at this size and with these variants.
func (r Cached) Find(c *catalog.Catalog) (rendition int, ok bool) {
	rendition, ok = c.FindRendition(r.TitleID, r.Resolution)
	return rendition, ok && c.Rendition(rendition).Size == r.Size+r.Shared && slices.Equal(heldVariants(c, rendition), r.Variants)
}

// Recommendation is one user's list.
type Recommendation struct {
	UserID string `json:"user_id"`
	// Tenant is set where sites are shared, and a user has a list for each.
	Tenant string `json:"tenant,omitempty"`
	Items  []Item `json:"items"`
}

// Item is a recommended rendition.
type Item struct {
	TitleID    string             `json:"title_id"`
	Resolution catalog.Resolution `json:"resolution"`
	Cached     bool               `json:"cached"`
	// Site holds a cached item, for a user in reach of several.
	Site string `json:"site,omitempty"`
}

// Renditions returns what the site holds, by number in c. It leaves out what
// the catalog no longer has, or now has at another size.
func (s SitePlan) Renditions(c *catalog.Catalog) *roaring.Bitmap {
	held := roaring.New()
	for _, cached := range s.Cached {
		if v, ok := cached.Find(c); ok {
			held.AddInt(v)
		}
	}
	return held
}

// Summary returns the plan without what its sites hold.
func (p Plan) Summary() Plan {
	p.Sites = append([]SitePlan{}, p.Sites...)
	for i := range p.Sites {
		p.Sites[i].Cached = nil
	}
	return p
}

// HitRates returns the plan's hit rate and the popular policy's, over the users of all sites.
func (p Plan) HitRates() (planned, popular float64) {
	var users float64
	for _, site := range p.Sites {
		weight := float64(max(site.Users, 1)) // A site that has only views counts as one user.
		planned += site.HitRate * weight
		popular += site.PopularHitRate * weight
		users += weight
	}
	return planned / max(users, 1), popular / max(users, 1)
}

// Site returns a site's part of the plan.
func (p Plan) Site(name string) (SitePlan, bool) {
	for _, site := range p.Sites {
		if site.Site == name {
			return site, true
		}
	}
	return SitePlan{}, false
}

// Stamp tells the plan from another service's of the same id. It follows from
// what was planned, and not from the time, so the same input gives the same answers.
func (p Plan) Stamp() uint16 {
	var data []byte
	for _, site := range p.Sites {
		data = binary.AppendVarint(append(data, site.Site...), site.Used)
		data = binary.AppendVarint(data, int64(site.Users))
	}
	return uint16(crc32.ChecksumIEEE(data))
}
