package manifest

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"strings"
)

// playlist is the state of reading an HLS playlist (RFC 8216) line by line.
// Segments go straight to the list; variants wait until all are known.
type playlist struct {
	list      *requests
	base      *url.URL
	options   Options
	variables map[string]string
	// line is the number of the one that is being read.
	line int

	variants     []variant
	alternatives []mediaPlaylist
	ended        bool

	// What the tags so far say about the next address.
	variant   *variant
	byteRange string
	gap       bool

	// The last segment, if it was a range, and the offset that follows it.
	rangeOf   string
	rangeNext uint64
}

func newPlaylist(list *requests, base *url.URL, options Options) *playlist {
	return &playlist{list: list, base: base, options: options, variables: map[string]string{}}
}

func readHLS(list *requests, base *url.URL, body []byte, options Options) error {
	p := newPlaylist(list, base, options)
	if err := p.read(body); err != nil {
		return err
	}
	return p.addVariants()
}

func (p *playlist) read(body []byte) error {
	for line := range strings.Lines(string(body)) {
		p.line++
		if err := p.readLine(strings.TrimSpace(line)); err != nil {
			return fmt.Errorf("line %d: %w", p.line, err)
		}
	}
	switch {
	case p.variant != nil:
		return errors.New("the last EXT-X-STREAM-INF has no address")
	case p.list.count > 0 && !p.ended:
		return errLive("it has no EXT-X-ENDLIST")
	}
	return nil
}

func (p *playlist) readLine(line string) error {
	if line == "" {
		return nil
	}
	if line[0] != '#' {
		return p.readAddress(line)
	}
	switch tag, value, _ := strings.Cut(line, ":"); tag {
	case "#EXT-X-STREAM-INF", "#EXT-X-I-FRAME-STREAM-INF":
		return p.withAttributes(value, func(a map[string]string) error {
			return p.readVariant(a, tag == "#EXT-X-I-FRAME-STREAM-INF")
		})
	case "#EXT-X-MEDIA":
		return p.withAttributes(value, p.readAlternative)
	case "#EXT-X-MAP":
		return p.withAttributes(value, p.readMap)
	case "#EXT-X-DEFINE":
		return p.withAttributes(value, p.define)
	case "#EXT-X-BYTERANGE":
		p.byteRange = value
	case "#EXT-X-GAP":
		p.gap = true
	case "#EXT-X-ENDLIST":
		p.ended = true
	case "#EXT-X-PLAYLIST-TYPE":
		p.ended = p.ended || value == "VOD"
	}
	return nil
}

func (p *playlist) readAddress(uri string) (err error) {
	if uri, err = p.expand(uri); err != nil {
		return err
	}
	if p.variant != nil {
		p.variant.uri, p.variant.addressLine = uri, p.line
		p.variants, p.variant = append(p.variants, *p.variant), nil
		return nil
	}
	byteRange, gap, continues := p.byteRange, p.gap, uri == p.rangeOf
	p.byteRange, p.gap, p.rangeOf = "", false, ""
	var segment Resource
	if byteRange != "" {
		if !continues && !strings.Contains(byteRange, "@") {
			return errors.New("EXT-X-BYTERANGE has no offset, and follows no range of the same file")
		}
		if segment.Range, p.rangeNext, err = hlsRange(byteRange, p.rangeNext); err != nil {
			return err
		}
		p.rangeOf = uri
	}
	if gap {
		return nil
	}
	return p.add(uri, segment)
}

func (p *playlist) readMap(a map[string]string) (err error) {
	var section Resource
	if byteRange := a["BYTERANGE"]; byteRange != "" {
		if section.Range, _, err = hlsRange(byteRange, 0); err != nil {
			return err
		}
	}
	return p.add(a["URI"], section)
}

func (p *playlist) add(uri string, r Resource) error {
	if uri == "" {
		return errors.New("a tag lacks its URI")
	}
	return p.list.add(p.base, uri, r)
}

// hlsRange turns "length[@offset]" into a Range header, and returns the offset
// after it. Without an offset of its own it starts at the one given.
func hlsRange(text string, offset uint64) (header string, next uint64, err error) {
	lengthText, offsetText, hasOffset := strings.Cut(text, "@")
	length, err := strconv.ParseUint(lengthText, 10, 63)
	if err == nil && hasOffset {
		offset, err = strconv.ParseUint(offsetText, 10, 63)
	}
	if err != nil || length == 0 || offset+length > math.MaxInt64 {
		return "", 0, fmt.Errorf("%.40q is not a byte range such as 1000@0", text)
	}
	return fmt.Sprintf("bytes=%d-%d", offset, offset+length-1), offset + length, nil
}

// attributes reads NAME=value,NAME="value", where a quoted value may hold commas.
func attributes(text string) map[string]string {
	all := map[string]string{}
	for text != "" {
		name, rest, _ := strings.Cut(text, "=")
		var value string
		if quoted, ok := strings.CutPrefix(rest, `"`); ok {
			value, rest, _ = strings.Cut(quoted, `"`)
			_, text, _ = strings.Cut(rest, ",")
		} else {
			value, text, _ = strings.Cut(rest, ",")
		}
		all[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	return all
}
