package fill

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// State is how far the servers are with a plan, at one moment. It is immutable.
type State struct {
	plan    plans.Plan
	catalog *catalog.Catalog
	network catalog.Network
	// servers are those that have a url, in the order of sites.yaml.
	servers []*server
	// reactive names the sites that are so in the plan, or have become so since.
	reactive []string
	// unplanned are the records of what no server should hold.
	unplanned []store.FillID
}

// A server is one that is filled.
type server struct {
	site, name, url, publicURL, host string
	capacity                         int64
	// targets come most valuable first.
	targets []target
}

// A target is a rendition that a server should hold, with the last attempt at it, if any.
type target struct {
	store.Fill
	number int // in the catalog
	// size is what the plan has it add to the server. fullSize is its size in the catalog,
	// of which sharedSize is common to its title.
	size, fullSize, sharedSize int64
	urls                       []string
	variants                   []catalog.Rendition
}

// variantsAt returns those to take from one of the urls. A variant without urls is in all of them.
func (t target) variantsAt(address string) []catalog.Rendition {
	return slices.DeleteFunc(slices.Clone(t.variants), func(v catalog.Rendition) bool {
		return len(v.URLs) > 0 && !slices.Contains(v.URLs, address)
	})
}

const (
	noURLs       = "the rendition has no urls"
	lifetimeOver = "its lifetime on the server has ended; have the origin give all its parts a longer one"
)

func (t target) confirmed() bool { return !t.Confirmed.IsZero() }

// expired reports whether t was confirmed until its lifetime ended.
func (t target) expired() bool { return !t.confirmed() && !t.Expires.IsZero() }

// stored returns the bytes that t has on the server. For a confirmation from before
// bytes were counted, that is the catalog's size.
func (t target) stored() int64 {
	if t.confirmed() && t.Bytes == 0 {
		return t.size
	}
	return t.Bytes
}

// due reports whether a fill requests t. With other headers a server may look up another entry.
func (t target) due(o Options, now time.Time) bool {
	if len(t.urls) == 0 {
		return false
	}
	return !t.confirmed() || t.HeadersDigest != o.headersDigest() || t.Confirmed.After(now) || now.Sub(t.Confirmed) >= o.TouchInterval()
}

// ReadCurrent returns the state of the plan in service.
func ReadCurrent(ctx context.Context, reader *store.Reader) (*State, error) {
	plan, err := plans.Read(reader, plans.Current)
	if err != nil {
		return nil, err
	}
	c, err := plan.Catalog(reader)
	if err != nil {
		return nil, err
	}
	return Read(ctx, reader, plan, c)
}

// Read returns the state of a plan. Titles that are off offer are left out.
func Read(ctx context.Context, reader *store.Reader, plan plans.Plan, c *catalog.Catalog) (*State, error) {
	network, err := reader.Network()
	if err != nil {
		return nil, err
	}
	records, err := reader.Fills(ctx)
	if err != nil {
		return nil, err
	}
	return newState(plan, c, network, records), nil
}

// PlanID returns the id of the plan that the servers are filled with.
func (s *State) PlanID() string { return s.plan.ID }

// Site returns a site as it is now described, which may be newer than the plan. It is zero if there is none.
func (s *State) Site(name string) catalog.Site {
	if i := slices.IndexFunc(s.network.Sites, func(site catalog.Site) bool { return site.Name == name }); i >= 0 {
		return s.network.Sites[i]
	}
	return catalog.Site{}
}

// newState uses up records.
func newState(plan plans.Plan, c *catalog.Catalog, network catalog.Network, records map[store.FillID]store.Fill) *State {
	s := &State{plan: plan, catalog: c, network: network}
	for _, site := range network.Sites {
		planned, ok := plan.Site(site.Name)
		if site.Reactive != "" || planned.Reactive != "" {
			s.reactive = append(s.reactive, site.Name)
			continue
		}
		filled := map[string]*server{}
		for _, machine := range site.Servers {
			if ok && machine.URL != "" {
				filled[machine.Name] = newServer(site, machine)
				s.servers = append(s.servers, filled[machine.Name])
			}
		}
		if len(filled) > 0 {
			s.addTargets(planned, filled, records)
		}
	}
	for id := range records {
		s.unplanned = append(s.unplanned, id)
	}
	return s
}

func (s *State) addTargets(planned plans.SitePlan, filled map[string]*server, records map[store.FillID]store.Fill) {
	entries, now := slices.Clone(planned.Cached), time.Now()
	slices.SortStableFunc(entries, func(a, b plans.Cached) int { return cmp.Compare(b.Share, a.Share) })
	for _, entry := range entries {
		server := filled[entry.Server]
		number, ok := entry.Find(s.catalog)
		if server == nil || !ok || !s.catalog.Titles()[s.catalog.TitleOf(number)].Available(now) {
			continue
		}
		rendition := s.catalog.Rendition(number)
		t := target{
			number: number, size: entry.Size, fullSize: rendition.Size, sharedSize: rendition.Shared,
			urls: rendition.URLs, variants: s.catalog.Held(number),
		}
		t.FillID = store.FillID{Site: server.site, Server: server.name, TitleID: entry.TitleID, Resolution: entry.Resolution}
		t.Digest = server.digest(t)
		if len(t.urls) == 0 {
			t.Cause = noURLs
		} else if record := records[t.FillID]; record.Digest == t.Digest {
			t.Fill = record
		}
		if !t.Expires.IsZero() && !now.Before(t.Expires) {
			t.Confirmed = time.Time{}
			t.Cause = lifetimeOver
		}
		delete(records, t.FillID)
		server.targets = append(server.targets, t)
	}
}

// digest covers the server's address and the Host too, since another of either is another cache.
func (s *server) digest(t target) string {
	text := fmt.Sprintf("%d %q %q %q", t.fullSize, t.urls, s.url, s.host)
	for _, variant := range t.variants {
		if variant.Named() {
			text += fmt.Sprintf(" %d %q %q", variant.Bitrate, variant.Codec, variant.URLs)
		}
	}
	return digestOf(text)
}

func digestOf(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:12])
}

// failing reports whether the server has been tried, and holds nothing.
func (s *server) failing() bool {
	return !slices.ContainsFunc(s.targets, target.confirmed) &&
		slices.ContainsFunc(s.targets, func(t target) bool { return t.Cause != "" && len(t.urls) > 0 && !t.expired() })
}

// Held returns the renditions that count as cached at a site, by number in the
// catalog. A server without a url is taken to hold what is planned for it. A
// replicated rendition must be on every filled server that is not failing.
// A reactive site holds nothing.
func (s *State) Held(site string) *roaring.Bitmap {
	if slices.Contains(s.reactive, site) {
		return roaring.New()
	}
	held, lacking, filled := roaring.New(), roaring.New(), map[string]bool{}
	for _, server := range s.serversOf(site) {
		filled[server.name] = true
		failing := server.failing()
		for _, t := range server.targets {
			if t.confirmed() {
				held.AddInt(t.number)
			} else if !failing {
				lacking.AddInt(t.number)
			}
		}
	}
	planned, _ := s.plan.Site(site)
	planned.Cached = slices.DeleteFunc(slices.Clone(planned.Cached), func(c plans.Cached) bool { return filled[c.Server] })
	held.Or(planned.Renditions(s.catalog))
	held.AndNot(lacking)
	return held
}

// serversOf returns the filled servers of a site, or of all if site is empty.
func (s *State) serversOf(site string) []*server {
	return slices.DeleteFunc(slices.Clone(s.servers), func(server *server) bool { return site != "" && server.site != site })
}

// Check reports why a fill with these options cannot start: a [refusal.FieldError], or [ErrNoServers].
func (s *State) Check(o Options) error {
	if err := o.Check(); err != nil {
		return err
	}
	if _, ok := s.plan.Site(o.Site); o.Site != "" && !ok {
		return refusal.Invalid("site", "%.64q is not in the plan", o.Site)
	}
	if len(s.serversOf(o.Site)) == 0 {
		return ErrNoServers
	}
	return nil
}
