package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

var errRemote = errors.New("remote elements (xlink:href) are not supported")

// mpd is a DASH manifest (ISO/IEC 23009-1).
type mpd struct {
	level
	Type     string      `xml:"type,attr"`
	Duration isoDuration `xml:"mediaPresentationDuration,attr"`
	Periods  []period    `xml:"Period"`
}

type period struct {
	level
	Start    *isoDuration    `xml:"start,attr"`
	Duration isoDuration     `xml:"duration,attr"`
	Sets     []adaptationSet `xml:"AdaptationSet"`
}

type adaptationSet struct {
	level
	picture
	ContentType     string           `xml:"contentType,attr"`
	Representations []representation `xml:"Representation"`
}

type representation struct {
	level
	picture
	ID        string `xml:"id,attr"`
	Bandwidth uint64 `xml:"bandwidth,attr"`
}

// level is what a manifest, a period, a set and a representation can each say about addresses.
type level struct {
	Remote   string    `xml:"href,attr"`
	BaseURLs []string  `xml:"BaseURL"`
	Base     *segments `xml:"SegmentBase"`
	List     *segments `xml:"SegmentList"`
	Template *segments `xml:"SegmentTemplate"`

	Essential    []property `xml:"EssentialProperty"`
	Supplemental []property `xml:"SupplementalProperty"`
}

type picture struct {
	MimeType string `xml:"mimeType,attr"`
	Codecs   string `xml:"codecs,attr"`
	Width    uint16 `xml:"width,attr"`
	Height   uint16 `xml:"height,attr"`
}

const trickModeScheme = "http://dashif.org/guidelines/trickmode"

// isVideo is false for thumbnails, which have a size, but go with any video.
func (s *adaptationSet) isVideo(r *representation) bool {
	kind, _, _ := strings.Cut(cmp.Or(s.ContentType, r.MimeType, s.MimeType, "video"), "/")
	return kind == "video"
}

// frameOf has no height for what is not video.
func (s *adaptationSet) frameOf(r *representation) frame {
	if !s.isVideo(r) {
		return frame{}
	}
	return frame{width: cmp.Or(r.Width, s.Width), height: cmp.Or(r.Height, s.Height)}
}

// videos returns the period's, and their places in it. Beside videos that state their
// size, one that does not cannot be told from audio, and is not among them.
func (p *period) videos() (all videos, places []place) {
	sized := slices.ContainsFunc(p.Sets, func(set adaptationSet) bool {
		return slices.ContainsFunc(set.Representations, func(r representation) bool { return set.frameOf(&r).height != 0 })
	})
	for i, set := range p.Sets {
		trick := slices.ContainsFunc(set.Essential, func(p property) bool { return p.Scheme == trickModeScheme })
		for j, r := range set.Representations {
			if f := set.frameOf(&r); f.height != 0 || !sized && set.isVideo(&r) {
				all = append(all, videoStream{frame: f, family: catalog.CodecFamily(cmp.Or(r.Codecs, set.Codecs)), bitrate: r.Bandwidth, trick: trick})
				places = append(places, place{set: i, representation: j})
			}
		}
	}
	return all, places
}

func readDASH(list *requests, base *url.URL, body []byte, options Options) error {
	return visitTracks(list, base, body, options, func(t track, _ place) error {
		list.shared = t.shared
		return t.add()
	})
}

// visitTracks calls visit with each wanted representation of each period.
func visitTracks(list *requests, base *url.URL, body []byte, options Options, visit func(track, place) error) error {
	var m mpd
	if err := newDecoder(body).Decode(&m); err != nil {
		return fmt.Errorf("malformed DASH manifest: %w", err)
	}
	if m.Type == "dynamic" {
		return errLive(`its type is "dynamic"`)
	}
	var all videos
	for _, p := range m.Periods {
		own, _ := p.videos()
		all = append(all, own...)
	}
	if err := all.require(options.wanted()); err != nil {
		return err
	}
	top, err := track{list: list, options: options, base: base, manifestQuery: base.RawQuery}.within(m.level)
	if err != nil {
		return err
	}
	var start isoDuration
	for i, p := range m.Periods {
		if p.Start != nil {
			start = *p.Start
		}
		length := m.periodLength(i, start)
		top.length = time.Duration(length)
		if err := p.visit(top, i, visit); err != nil {
			return fmt.Errorf("period %d: %w", i+1, err)
		}
		start += length
	}
	return nil
}

// periodLength returns 0 if the manifest does not tell.
func (m *mpd) periodLength(i int, start isoDuration) isoDuration {
	switch {
	case m.Periods[i].Duration > 0:
		return m.Periods[i].Duration
	case i == len(m.Periods)-1:
		return max(m.Duration-start, 0)
	case m.Periods[i+1].Start != nil:
		return max(*m.Periods[i+1].Start-start, 0)
	}
	return 0
}

// visit goes through the period's wanted representations. A period that lacks the
// title's resolution, as an advertisement may, is played at its nearest.
func (p *period) visit(top track, number int, visit func(track, place) error) error {
	all, places := p.videos()
	unwanted := map[place]bool{}
	for i, chosen := range all.choose(top.options.wanted()) {
		unwanted[places[i]] = !chosen
	}
	inPeriod, err := top.within(p.level)
	if err != nil {
		return err
	}
	for i, set := range p.Sets {
		inSet, err := inPeriod.within(set.level)
		if err != nil {
			return err
		}
		for j, r := range set.Representations {
			if unwanted[place{set: i, representation: j}] {
				continue
			}
			t, err := inSet.within(r.level)
			if err == nil {
				t.id, t.bandwidth, t.shared = r.ID, r.Bandwidth, !set.isVideo(&r)
				err = visit(t, place{period: number, set: i, representation: j})
			}
			if err != nil {
				return fmt.Errorf("representation %.40q: %w", r.ID, err)
			}
		}
	}
	return nil
}

// within returns the track as it stands one level further in.
func (t track) within(l level) (_ track, err error) {
	if l.Remote != "" && l.Remote != "urn:mpeg:dash:resolve-to-zero:2013" {
		return t, errRemote
	}
	if len(l.BaseURLs) > 0 {
		if t.base, err = t.chooseBase(l.BaseURLs); err != nil {
			return t, err
		}
		t.hasBaseURL = true
	}
	if own := cmp.Or(l.Template, l.List, l.Base); own != nil {
		t.segments = own.inherit(t.segments)
	}
	err = t.addQueries(l)
	return t, err
}

// chooseBase returns the first of a level's mirrors that the caller serves, or else the first of all.
func (t track) chooseBase(mirrors []string) (*url.URL, error) {
	var first *url.URL
	for _, mirror := range mirrors {
		address, err := t.list.resolve(t.base, mirror)
		if err != nil || t.options.serves(address) {
			return address, err
		}
		first = cmp.Or(first, address)
	}
	return first, nil
}

// isoDuration is an xs:duration such as PT1H30M4.5S.
type isoDuration time.Duration

var durationPattern = regexp.MustCompile(`^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$`)

func (d *isoDuration) UnmarshalText(text []byte) error {
	const day, longest = 24 * 3600, 100 * 365 * 24 * 3600
	invalid := fmt.Errorf("%.40q is not a duration such as PT1H30M4.5S", text)
	parts := durationPattern.FindStringSubmatch(strings.TrimSpace(string(text)))
	if parts == nil {
		return invalid
	}
	var seconds float64
	for i, unit := range []float64{365 * day, 30 * day, day, 3600, 60, 1} {
		n, err := strconv.ParseFloat(cmp.Or(parts[i+1], "0"), 64)
		if seconds += n * unit; err != nil || seconds > longest {
			return invalid
		}
	}
	*d = isoDuration(seconds*float64(time.Second) + 0.5)
	return nil
}
