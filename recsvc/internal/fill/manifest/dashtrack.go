package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// track is one DASH representation in one period, with all that it inherits.
type track struct {
	segments
	list       *requests
	base       *url.URL
	hasBaseURL bool
	length     time.Duration // of the period; 0 if unknown
	id         string
	bandwidth  uint64
	// shared says that it is not video.
	shared  bool
	options Options
	// manifestQuery is that of the manifest's address, and query is what players add to each segment's.
	manifestQuery, query string
}

// segments is a SegmentBase, a SegmentList or a SegmentTemplate.
type segments struct {
	Timescale    uint64       `xml:"timescale,attr"`
	Duration     uint64       `xml:"duration,attr"`
	TimeOffset   *uint64      `xml:"presentationTimeOffset,attr"`
	StartNumber  *uint64      `xml:"startNumber,attr"`
	EndNumber    *uint64      `xml:"endNumber,attr"`
	InitTemplate string       `xml:"initialization,attr"`
	Media        string       `xml:"media,attr"`
	Init         *source      `xml:"Initialization"`
	Index        *source      `xml:"RepresentationIndex"`
	URLs         []segmentURL `xml:"SegmentURL"`
	Timeline     []run        `xml:"SegmentTimeline>S"`
}

type source struct {
	URL   string `xml:"sourceURL,attr"`
	Range string `xml:"range,attr"`
}

type segmentURL struct {
	URL   string `xml:"media,attr"`
	Range string `xml:"mediaRange,attr"`
}

// run is an S of a timeline: a segment and Repeat further ones of its duration.
type run struct {
	Time     *uint64 `xml:"t,attr"`
	Number   *uint64 `xml:"n,attr"`
	Duration uint64  `xml:"d,attr"`
	Repeat   int64   `xml:"r,attr"`
}

func (s segments) inherit(outer segments) segments {
	s.Timescale = cmp.Or(s.Timescale, outer.Timescale)
	s.Duration = cmp.Or(s.Duration, outer.Duration)
	s.TimeOffset = cmp.Or(s.TimeOffset, outer.TimeOffset)
	s.StartNumber = cmp.Or(s.StartNumber, outer.StartNumber)
	s.EndNumber = cmp.Or(s.EndNumber, outer.EndNumber)
	s.InitTemplate = cmp.Or(s.InitTemplate, outer.InitTemplate)
	s.Media = cmp.Or(s.Media, outer.Media)
	s.Init = cmp.Or(s.Init, outer.Init)
	s.Index = cmp.Or(s.Index, outer.Index)
	if s.URLs == nil {
		s.URLs = outer.URLs
	}
	if s.Timeline == nil {
		s.Timeline = outer.Timeline
	}
	return s
}

func (t *track) add() error {
	oneFile := t.Media == "" && t.URLs == nil
	for _, s := range []*source{t.Init, t.Index} {
		if s != nil && (s.URL != "" || !oneFile) {
			if err := t.addSource(*s); err != nil {
				return err
			}
		}
	}
	if t.InitTemplate != "" {
		if err := t.addTemplate(t.InitTemplate, 0, 0, Resource{}); err != nil {
			return err
		}
	}
	switch {
	case oneFile:
		return t.addSource(source{})
	case t.URLs == nil:
		return t.addTimeline()
	}
	for _, segment := range t.URLs {
		if err := t.addSource(source(segment)); err != nil {
			return err
		}
	}
	return nil
}

var rangePattern = regexp.MustCompile(`^\d{1,19}-\d{0,19}$`)

func (t *track) addSource(s source) error {
	if s.URL == "" && !t.hasBaseURL {
		return errors.New("neither a BaseURL nor a segment gives an address")
	}
	var r Resource
	if s.Range != "" {
		if !rangePattern.MatchString(s.Range) {
			return fmt.Errorf("%.40q is not a byte range such as 0-999", s.Range)
		}
		r.Range = "bytes=" + s.Range
	}
	return t.list.addWithQuery(t.base, s.URL, t.query, r)
}

// addTimeline expands the media template. Without a timeline, segments of one
// duration fill the period.
func (t *track) addTimeline() error {
	number, start := valueOr(t.StartNumber, 1), uint64(0)
	timeline := t.Timeline
	if timeline == nil {
		if t.Duration == 0 {
			return t.addTemplate(t.Media, number, start, Resource{})
		}
		timeline = []run{{Time: t.TimeOffset, Duration: t.Duration, Repeat: -1}}
	}
	for i, r := range timeline {
		number, start = valueOr(r.Number, number), valueOr(r.Time, start)
		count, err := t.runLength(timeline[i:], number, start)
		if err != nil {
			return err
		}
		if err := t.list.expect(count); err != nil {
			return err
		}
		// An empty run adds nothing, yet every representation may inherit it.
		if err := t.list.spend(1); err != nil {
			return err
		}
		endsWithPeriod := r.Repeat < 0 && i == len(timeline)-1
		for range count {
			segment := Resource{Optional: endsWithPeriod && t.isRemainder(start, r.Duration)}
			if err := t.addTemplate(t.Media, number, start, segment); err != nil {
				return err
			}
			number, start = number+1, start+r.Duration
		}
	}
	return nil
}

// runLength counts the segments of runs[0], given the first one's number and start.
func (t *track) runLength(runs []run, number, start uint64) (uint64, error) {
	r, most := runs[0], uint64(math.MaxUint64)
	if t.EndNumber != nil {
		if *t.EndNumber < number {
			return 0, nil
		}
		most = min(*t.EndNumber-number, maxRequests) + 1
	}
	var end uint64
	switch {
	case r.Duration == 0:
		return 0, errors.New("a segment of the timeline has no duration")
	case r.Repeat >= 0:
		return min(uint64(r.Repeat)+1, most), nil
	case len(runs) > 1 && runs[1].Time != nil:
		end = *runs[1].Time
	case t.length > 0:
		end = t.periodEnd()
	case t.EndNumber != nil:
		return most, nil
	default:
		return 0, errors.New("its segments run to the end of a period of unknown duration")
	}
	if end <= start {
		return 0, nil
	}
	return min((end-start-1)/r.Duration+1, most), nil
}

// periodEnd is the time on the track's timeline at which the period ends.
func (t *track) periodEnd() uint64 {
	return valueOr(t.TimeOffset, 0) + ticks(t.length, cmp.Or(t.Timescale, 1))
}

// isRemainder reports whether a segment follows others and has less than its
// duration left of the period. A period lasts as long as its longest track, so
// such a segment may not exist. With an endNumber, the count is not in doubt.
func (t *track) isRemainder(start, duration uint64) bool {
	elapsed := start - valueOr(t.TimeOffset, 0)
	if elapsed == 0 || t.length == 0 || t.EndNumber != nil {
		return false
	}
	// Ticks can be as coarse as seconds, so the period's length is not rounded to them.
	segmentEnd := (float64(elapsed) + float64(duration)) / float64(cmp.Or(t.Timescale, 1))
	return segmentEnd > (t.length + time.Microsecond).Seconds()
}

// ticks returns d in units of 1/timescale seconds, rounded up.
func ticks(d time.Duration, timescale uint64) uint64 {
	const second = uint64(time.Second)
	high, low := bits.Mul64(uint64(d), timescale)
	if high >= second/2 {
		return math.MaxInt64
	}
	whole, rest := bits.Div64(high, low, second)
	return whole + min(rest, 1)
}

func (t *track) addTemplate(template string, number, start uint64, r Resource) error {
	address, err := t.list.substitute(template, "$", "$", func(identifier string) (string, error) {
		switch name, format, _ := strings.Cut(identifier, "%"); name {
		case "":
			return "$", nil
		case "RepresentationID":
			return t.id, nil
		case "Bandwidth":
			return pad(t.bandwidth, format)
		case "Number":
			return pad(number, format)
		case "Time":
			return pad(start, format)
		}
		return "", fmt.Errorf("$%.40s$ is not supported", identifier)
	})
	if err != nil {
		return err
	}
	return t.list.addWithQuery(t.base, address, t.query, r)
}

// pad writes n in a format such as "05d".
func pad(n uint64, format string) (string, error) {
	digits, ok := strings.CutSuffix(cmp.Or(format, "d"), "d")
	width, err := strconv.ParseUint(cmp.Or(digits, "0"), 10, 8)
	if !ok || err != nil {
		return "", fmt.Errorf("%%%.20s is not a format such as %%05d", format)
	}
	return fmt.Sprintf("%0*d", int(width), n), nil
}

func valueOr(given *uint64, otherwise uint64) uint64 {
	if given == nil {
		return otherwise
	}
	return *given
}
