package lists

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/playback"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// siteAddresses is how players reach a site.
type siteAddresses struct {
	playback.Site
	planned *plans.SitePlan
	// routed remembers each title's server, by the title's number. It is made when the site is first asked for.
	routed func() []atomic.Pointer[playback.Server]
	// dropped has the time at which each rendition lately stopped being cached.
	dropped map[renditionID]time.Time
}

// Addressed returns the snapshot with the addresses of the servers, without which its items
// have no url. The urls of the previous snapshot, which may be nil, go on working.
func (s *Snapshot) Addressed(describe func(site string) playback.Site, previous *Snapshot) *Snapshot {
	if !s.anyURLs {
		return s
	}
	next, titles := *s, len(s.catalog.Titles())
	next.addresses = make([]siteAddresses, len(s.sites))
	for i, site := range s.sites {
		next.addresses[i] = siteAddresses{
			Site: describe(site.name), planned: &s.plan.Sites[i],
			routed:  sync.OnceValue(func() []atomic.Pointer[playback.Server] { return make([]atomic.Pointer[playback.Server], titles) }),
			dropped: s.droppedSince(previous, i, time.Now()),
		}
	}
	return &next
}

func hasURLs(t catalog.Title) bool {
	return slices.ContainsFunc(t.Renditions, func(r catalog.Rendition) bool { return len(r.URLs) > 0 })
}

// address returns what a player should open for a rendition, or "" if that is not known.
// A link to a filtered manifest is a path, which the caller puts below its own address.
func (r *request) address(rendition int, cached bool) string {
	if r.addresses == nil {
		return ""
	}
	variants := r.catalog.Variants(rendition)
	if cached {
		variants = r.catalog.Held(rendition)
	}
	own := r.ownURL(rendition, variants, r.Decoder, "")
	if own == "" || len(r.reach) == 0 {
		return ifAbsolute(own)
	}
	site := r.reach[0]
	if cached && len(r.reach) > 1 {
		site = r.siteNumbers[r.holder(r.reach, rendition)]
	}
	title := r.catalog.TitleOf(rendition)
	server := r.serverOf(site, title)
	if server == nil {
		return ifAbsolute(own)
	}
	format := playback.FormatOf(own)
	if !cached || format == "" || !server.Filled() || r.addresses[site].PackagerFilters {
		return server.PlayerAddress(own)
	}
	link := playback.Link{Site: r.sites[site].name, TitleID: r.catalog.Titles()[title].ID, Resolution: variants[0].Resolution, Format: format}
	if r.Decoder.Limited() {
		link.Decoder = leastDecoder(r.Decoder, r.heldUpTo(site, title, link.Resolution))
	}
	return link.Path()
}

func ifAbsolute(address string) string {
	if strings.HasPrefix(address, "https://") || strings.HasPrefix(address, "http://") {
		return address
	}
	return ""
}

// ownURL returns the first url of the best of a rendition's variants that a decoder plays.
// If a format is given, only urls in that format count.
func (s *Snapshot) ownURL(rendition int, variants []catalog.Rendition, d catalog.Decoder, format playback.Format) (address string) {
	var bitrate int64
	for _, variant := range variants {
		if address != "" && variant.Bitrate <= bitrate || d.Limited() && !d.Plays(variant) {
			continue
		}
		for _, text := range s.urlsOf(rendition, variant) {
			if format == "" || playback.FormatOf(text) == format {
				address, bitrate = text, variant.Bitrate
				break
			}
		}
	}
	return address
}

// urlsOf gives a variant that has no urls those of its rendition, as the fill does.
func (s *Snapshot) urlsOf(rendition int, variant catalog.Rendition) []string {
	if len(variant.URLs) > 0 {
		return variant.URLs
	}
	return s.catalog.Rendition(rendition).URLs
}

// serverOf returns the server that a title is routed to, or nil if it has no address.
func (s *Snapshot) serverOf(site, title int) *playback.Server {
	at := &s.addresses[site]
	if len(at.Servers) == 0 {
		return nil
	}
	if len(at.planned.Servers) == 1 {
		return at.Servers[at.planned.Servers[0].Name]
	}
	known := &at.routed()[title]
	if known.Load() == nil {
		known.Store(s.route(site, title))
	}
	return known.Load()
}

// route chooses, of several servers that hold a title, the one that the hash names, unless that one is failing.
func (s *Snapshot) route(site, title int) *playback.Server {
	at, id := &s.addresses[site], s.catalog.Titles()[title].ID
	router, err := s.sites[site].router()
	if err != nil {
		return nil
	}
	hashed := at.planned.Servers[router.Server(id)].Name
	var holder *playback.Server
	for _, cached := range at.planned.OfTitle(id) {
		server := at.Servers[cached.Server]
		if server != nil && (holder == nil || holder.Failing() || cached.Server == hashed && !server.Failing()) {
			holder = server
		}
	}
	if holder == nil {
		return at.Servers[hashed]
	}
	return holder
}

// heldUpTo returns the variants of a title that count as cached at a site, the lowest resolution first.
func (s *Snapshot) heldUpTo(site, title int, most catalog.Resolution) (held []catalog.Rendition) {
	for v, end := s.catalog.Renditions(title); v < end; v++ {
		if s.catalog.Rendition(v).Resolution > most || !s.sites[site].stock.held.ContainsInt(v) {
			continue
		}
		for _, variant := range s.catalog.Held(v) {
			variant.URLs = s.urlsOf(v, variant)
			held = append(held, variant)
		}
	}
	return held
}

// leastDecoder returns a decoder that plays the same of some variants as d, and
// is made of their own codecs and bitrates. So a link does not describe a device.
func leastDecoder(d catalog.Decoder, variants []catalog.Rendition) (least catalog.Decoder) {
	var byCodec, byBitrate bool
	for _, variant := range variants {
		byCodec = byCodec || !catalog.Decoder{Codecs: d.Codecs}.Plays(variant)
		byBitrate = byBitrate || !catalog.Decoder{MaxBitrate: d.MaxBitrate}.Plays(variant)
		if !d.Plays(variant) {
			continue
		}
		least.MaxBitrate = max(least.MaxBitrate, variant.Bitrate, 1)
		if family := catalog.CodecFamily(variant.Codec); family != "" && !slices.Contains(least.Codecs, family) {
			least.Codecs = append(least.Codecs, family)
		}
	}
	if !byBitrate {
		least.MaxBitrate = 0
	}
	if !byCodec {
		least.Codecs = nil
	} else if least.Codecs == nil { // What d plays names no codec.
		least.Codecs = []string{"none"}
	}
	return least
}

// Source returns what a link leads to. It reports [refusal.ErrNotFound] unless the
// title is on offer, and is cached at the site or lately was.
func (s *Snapshot) Source(link playback.Link) (playback.Source, error) {
	site, knownSite := s.siteNumbers[link.Site]
	title, knownTitle := s.catalog.Find(link.TitleID)
	if knownSite && knownTitle && s.addresses != nil && s.catalog.Titles()[title].Available(time.Now()) {
		if source := s.source(site, title, link); source.Server != nil && source.URL != "" {
			return source, nil
		}
	}
	// Callers have no key, so every cause gets the same answer.
	return playback.Source{}, refusal.NotFound("the site holds no such manifest; ask for a new list")
}

func (s *Snapshot) source(site, title int, link playback.Link) playback.Source {
	source := playback.Source{Server: s.serverOf(site, title)}
	if source.Server == nil {
		return source
	}
	held := slices.DeleteFunc(s.heldUpTo(site, title, link.Resolution), func(v catalog.Rendition) bool { return !link.Decoder.Plays(v) })
	for _, variant := range slices.Backward(held) {
		rendition, _ := s.catalog.FindRendition(link.TitleID, variant.Resolution)
		if source.URL = s.ownURL(rendition, s.catalog.Held(rendition), link.Decoder, link.Format); source.URL != "" {
			break
		}
	}
	if source.URL != "" {
		if source.Server.Filled() {
			source.Variants = slices.DeleteFunc(held, func(v catalog.Rendition) bool { return !slices.Contains(v.URLs, source.URL) })
		}
		return source
	}
	dropped := s.addresses[site].dropped[renditionID{titleID: link.TitleID, resolution: link.Resolution}]
	if rendition, ok := s.catalog.FindRendition(link.TitleID, link.Resolution); ok && time.Since(dropped) < linkGrace {
		source.URL = s.ownURL(rendition, s.catalog.Variants(rendition), link.Decoder, link.Format)
	}
	return source
}
