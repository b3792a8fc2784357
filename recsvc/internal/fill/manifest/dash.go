package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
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
	Width    uint16 `xml:"width,attr"`
	Height   uint16 `xml:"height,attr"`
}

// frameOf has no height for what is not video. Thumbnails have a size, but go with any video.
func (s *adaptationSet) frameOf(r *representation) frame {
	kind, _, _ := strings.Cut(cmp.Or(s.ContentType, r.MimeType, s.MimeType, "video"), "/")
	if kind != "video" {
		return frame{}
	}
	return frame{width: cmp.Or(r.Width, s.Width), height: cmp.Or(r.Height, s.Height)}
}

func (p *period) addFrames(to ladder) {
	for _, set := range p.Sets {
		for _, r := range set.Representations {
			to.add(set.frameOf(&r))
		}
	}
}

func readDASH(list *requests, base *url.URL, body []byte, options Options) error {
	var m mpd
	if err := newDecoder(body).Decode(&m); err != nil {
		return fmt.Errorf("malformed DASH manifest: %w", err)
	}
	if m.Type == "dynamic" {
		return errLive(`its type is "dynamic"`)
	}
	named := ladder{}
	for _, p := range m.Periods {
		p.addFrames(named)
	}
	if _, err := named.require(options.Resolution); err != nil {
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
		if err := p.add(top, options.Resolution); err != nil {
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

// add lists the period's segments. A period that lacks the title's resolution,
// as an advertisement may, is played at its nearest.
func (p *period) add(top track, want catalog.Resolution) error {
	named := ladder{}
	p.addFrames(named)
	rung, _ := named.find(want)
	inPeriod, err := top.within(p.level)
	if err != nil {
		return err
	}
	for _, set := range p.Sets {
		if err := set.add(inPeriod, rung); err != nil {
			return err
		}
	}
	return nil
}

func (s *adaptationSet) add(inPeriod track, want rung) error {
	inSet, err := inPeriod.within(s.level)
	if err != nil {
		return err
	}
	for _, r := range s.Representations {
		if f := s.frameOf(&r); f.height != 0 && !want.has(f) {
			continue
		}
		t, err := inSet.within(r.level)
		if err == nil {
			t.id, t.bandwidth = r.ID, r.Bandwidth
			err = t.add()
		}
		if err != nil {
			return fmt.Errorf("representation %.40q: %w", r.ID, err)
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
