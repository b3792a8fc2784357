package manifest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// maxVariants is far above what any real ladder has.
const maxVariants = 200

// Ladder is the video that a manifest offers.
type Ladder struct {
	// Format is "HLS", "DASH" or "Smooth Streaming".
	Format string
	// Variants have a resolution, a bitrate and a codec's family, and no two have the same.
	// There are none if the manifest names no resolution, as a media playlist does not.
	Variants []catalog.Rendition
}

// ReadLadder returns the variants for which [Parse] can be asked. It leaves out
// what serves only to seek, and pictures too small or large to be a rendition.
func ReadLadder(base *url.URL, body []byte) (Ladder, error) {
	body, err := asText(body)
	if err != nil {
		return Ladder{}, err
	}
	var l Ladder
	var all videos
	switch {
	case bytes.HasPrefix(body, []byte("#EXTM3U")):
		l.Format = "HLS"
		all, err = videosOfHLS(base, body)
	case rootElement(body) == "MPD":
		l.Format = "DASH"
		all, err = videosOfDASH(body)
	case rootElement(body) == "SmoothStreamingMedia":
		l.Format = "Smooth Streaming"
		all, err = videosOfSmooth(body)
	default:
		err = errors.New("not an HLS, DASH or Smooth Streaming manifest")
	}
	if l.Variants = all.variants(); len(l.Variants) > maxVariants {
		return Ladder{}, fmt.Errorf("the manifest has more than %d variants", maxVariants)
	}
	return l, err
}

// variants names an encoding that is listed with several kinds of audio by its lowest bitrate.
func (all videos) variants() (variants []catalog.Rendition) {
	type encoding struct {
		source string
		frame  frame
	}
	seen := map[encoding]bool{}
	byBitrate := func(a, b videoStream) int { return cmp.Compare(a.bitrate, b.bitrate) }
	for _, v := range slices.SortedStableFunc(slices.Values(all), byBitrate) {
		resolution := v.frame.resolution()
		if _, err := catalog.ParseResolution(resolution.String()); err != nil || v.trick || seen[encoding{v.source, v.frame}] {
			continue
		}
		seen[encoding{v.source, v.frame}] = v.source != ""
		variants = append(variants, catalog.Rendition{Resolution: resolution, Bitrate: int64(min(v.bitrate, math.MaxInt64)), Codec: v.family})
	}
	slices.SortFunc(variants, catalog.CompareVariants)
	return slices.CompactFunc(variants, catalog.Rendition.Equal)
}

func videosOfHLS(base *url.URL, body []byte) (all videos, err error) {
	p := newPlaylist(newRequests(), base, Options{})
	if err := p.read(body); err != nil {
		return nil, err
	}
	for _, v := range p.variants {
		all = append(all, videoStream{frame: v.frame, family: catalog.CodecFamily(v.codecs), bitrate: v.bandwidth, trick: v.iFrames, source: v.uri})
	}
	return all, nil
}

// videosOfDASH returns those of the longest period, since others may be advertisements with ladders of their own.
func videosOfDASH(body []byte) (all videos, err error) {
	var m mpd
	if err := newDecoder(body).Decode(&m); err != nil {
		return nil, fmt.Errorf("malformed DASH manifest: %w", err)
	}
	var start, longest isoDuration
	for i, p := range m.Periods {
		if p.Start != nil {
			start = *p.Start
		}
		length := m.periodLength(i, start)
		if own, _ := p.videos(); len(own) > 0 && (all == nil || length > longest) {
			all, longest = own, length
		}
		start += length
	}
	return all, nil
}

func videosOfSmooth(body []byte) (all videos, err error) {
	var m smoothMedia
	if err := newDecoder(body).Decode(&m); err != nil {
		return nil, fmt.Errorf("malformed Smooth Streaming manifest: %w", err)
	}
	for _, s := range m.Streams {
		for _, q := range s.Levels {
			all = append(all, videoStream{frame: s.frameOf(q), family: catalog.CodecFamily(q.FourCC), bitrate: q.Bitrate})
		}
	}
	return all, nil
}
