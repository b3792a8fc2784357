package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// smoothMedia is a Smooth Streaming client manifest (MS-SSTR).
type smoothMedia struct {
	IsLive  string        `xml:"IsLive,attr"`
	Streams []streamIndex `xml:"StreamIndex"`
}

type streamIndex struct {
	smoothSize
	Type     string         `xml:"Type,attr"`
	URL      string         `xml:"Url,attr"`
	Embedded string         `xml:"ManifestOutput,attr"`
	Levels   []qualityLevel `xml:"QualityLevel"`
	Chunks   []chunk        `xml:"c"`
}

type qualityLevel struct {
	smoothSize
	FourCC     string `xml:"FourCC,attr"`
	Bitrate    uint64 `xml:"Bitrate,attr"`
	Attributes []struct {
		Name  string `xml:"Name,attr"`
		Value string `xml:"Value,attr"`
	} `xml:"CustomAttributes>Attribute"`
}

// smoothSize is a picture's size. Version 1 of the format leaves out the "Max".
type smoothSize struct {
	MaxWidth  uint16 `xml:"MaxWidth,attr"`
	MaxHeight uint16 `xml:"MaxHeight,attr"`
	Width     uint16 `xml:"Width,attr"`
	Height    uint16 `xml:"Height,attr"`
}

// chunk is Count fragments in all, of one duration.
type chunk struct {
	Time     *uint64 `xml:"t,attr"`
	Duration uint64  `xml:"d,attr"`
	Count    uint64  `xml:"r,attr"`
}

func (s smoothSize) frame() frame {
	return frame{width: cmp.Or(s.MaxWidth, s.Width), height: cmp.Or(s.MaxHeight, s.Height)}
}

// frameOf has no height for what is not video.
func (s *streamIndex) frameOf(q qualityLevel) frame {
	if !strings.EqualFold(s.Type, "video") {
		return frame{}
	}
	if own := q.frame(); own.height != 0 {
		return own
	}
	return s.frame()
}

func readSmooth(list *requests, base *url.URL, body []byte, options Options) error {
	var m smoothMedia
	if err := newDecoder(body).Decode(&m); err != nil {
		return fmt.Errorf("malformed Smooth Streaming manifest: %w", err)
	}
	if strings.EqualFold(m.IsLive, "true") {
		return errLive("IsLive is true")
	}
	unwanted, err := m.unwantedLevels(options.wanted())
	if err != nil {
		return err
	}
	for i, s := range m.Streams {
		list.shared = !strings.EqualFold(s.Type, "video")
		for j, q := range s.Levels {
			if unwanted[place{set: i, representation: j}] || strings.EqualFold(s.Embedded, "true") {
				continue
			}
			if err := s.addLevel(list, base, q); err != nil {
				return fmt.Errorf("StreamIndex %d: %w", i+1, err)
			}
		}
	}
	return nil
}

// unwantedLevels returns the places of the videos that are none of the variants.
func (m *smoothMedia) unwantedLevels(variants []catalog.Rendition) (map[place]bool, error) {
	var all videos
	var places []place
	for i, s := range m.Streams {
		for j, q := range s.Levels {
			if f := s.frameOf(q); f.height != 0 {
				all = append(all, videoStream{frame: f, family: catalog.CodecFamily(q.FourCC), bitrate: q.Bitrate})
				places = append(places, place{set: i, representation: j})
			}
		}
	}
	unwanted := map[place]bool{}
	for i, chosen := range all.choose(variants) {
		unwanted[places[i]] = !chosen
	}
	return unwanted, all.require(variants)
}

func (s *streamIndex) addLevel(list *requests, base *url.URL, q qualityLevel) error {
	if s.URL == "" {
		return errors.New("it has no Url")
	}
	var start uint64
	attributes := q.customAttributes()
	value := func(name string) (string, error) {
		switch strings.ToLower(name) {
		case "bitrate":
			return strconv.FormatUint(q.Bitrate, 10), nil
		case "start time", "start_time":
			return strconv.FormatUint(start, 10), nil
		case "customattributes":
			return attributes, nil
		}
		return "", fmt.Errorf("{%.40s} is not supported", name)
	}
	for i, c := range s.Chunks {
		start = valueOr(c.Time, start)
		duration, err := chunkDuration(s.Chunks[i:], start)
		if err != nil {
			return fmt.Errorf("chunk %d: %w", i+1, err)
		}
		if err := list.expect(c.Count); err != nil {
			return err
		}
		for range max(c.Count, 1) {
			address, err := list.substitute(s.URL, "{", "}", value)
			if err != nil {
				return err
			}
			if err := list.add(base, strings.Replace(address, ",)", ")", 1), Resource{}); err != nil {
				return err
			}
			start += duration
		}
	}
	return nil
}

// chunkDuration returns the duration of each fragment of chunks[0], which begins at start.
func chunkDuration(chunks []chunk, start uint64) (uint64, error) {
	switch c := chunks[0]; {
	case c.Duration > 0, len(chunks) == 1 && c.Count <= 1: // Nothing depends on the last one's.
		return c.Duration, nil
	case len(chunks) > 1 && valueOr(chunks[1].Time, 0) > start:
		return (*chunks[1].Time - start) / max(c.Count, 1), nil
	}
	return 0, errors.New("it has no d, and no later t follows")
}

func (q qualityLevel) customAttributes() string {
	pairs := make([]string, len(q.Attributes))
	for i, a := range q.Attributes {
		pairs[i] = a.Name + "=" + a.Value
	}
	return strings.Join(pairs, ",")
}
