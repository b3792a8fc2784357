package manifest

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// playlist is the state of reading an HLS playlist (RFC 8216) line by line.
// Segments go straight to the list; variants wait until all are known.
type playlist struct {
	list      *requests
	base      *url.URL
	variables map[string]string

	variants     []variant
	alternatives []alternative
	ended        bool

	// What the tags so far say about the next address.
	variant   *variant
	byteRange string
	gap       bool

	// The last segment, if it was a range, and the offset that follows it.
	rangeOf   string
	rangeNext uint64
}

// variant is an EXT-X-STREAM-INF or an EXT-X-I-FRAME-STREAM-INF.
type variant struct {
	uri        string
	resolution catalog.Resolution
	groups     []group
	iFrames    bool
}

// alternative is an EXT-X-MEDIA that has a playlist of its own.
type alternative struct {
	uri   string
	group group
}

type group struct{ kind, id string }

func readHLS(list *requests, base *url.URL, body []byte, want catalog.Resolution) error {
	p := playlist{list: list, base: base, variables: map[string]string{}}
	number := 0
	for line := range strings.Lines(string(body)) {
		number++
		if err := p.readLine(strings.TrimSpace(line)); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	switch {
	case p.variant != nil:
		return errors.New("the last EXT-X-STREAM-INF has no address")
	case list.count > 0 && !p.ended:
		return errLive("it has no EXT-X-ENDLIST")
	}
	return p.addVariants(want)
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
		return p.readVariant(attributes(value), tag == "#EXT-X-I-FRAME-STREAM-INF")
	case "#EXT-X-MEDIA":
		if a := attributes(value); a["URI"] != "" {
			p.alternatives = append(p.alternatives, alternative{a["URI"], group{a["TYPE"], a["GROUP-ID"]}})
		}
	case "#EXT-X-MAP":
		return p.readMap(attributes(value))
	case "#EXT-X-DEFINE":
		p.define(attributes(value))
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
	if p.variant != nil {
		p.variant.uri = uri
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

func (p *playlist) readVariant(a map[string]string, iFrames bool) error {
	v := variant{uri: a["URI"], iFrames: iFrames}
	if size := a["RESOLUTION"]; size != "" {
		var width, height uint16
		if _, err := fmt.Sscanf(strings.ToLower(size), "%dx%d", &width, &height); err != nil {
			return fmt.Errorf("RESOLUTION %.40q is not a size such as 1280x720", size)
		}
		v.resolution = frame(width, height)
	}
	for _, kind := range []string{"VIDEO", "AUDIO", "SUBTITLES"} {
		if id := a[kind]; id != "" {
			v.groups = append(v.groups, group{kind, id})
		}
	}
	if iFrames {
		p.variants = append(p.variants, v)
	} else {
		p.variant = &v
	}
	return nil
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

func (p *playlist) define(a map[string]string) {
	if name := a["NAME"]; name != "" {
		p.variables[name] = a["VALUE"]
	} else if name := a["QUERYPARAM"]; name != "" {
		p.variables[name] = p.base.Query().Get(name)
	}
}

// addVariants lists the playlists of the variants of one resolution, and of
// the groups that these refer to.
func (p *playlist) addVariants(want catalog.Resolution) error {
	named := ladder{}
	for _, v := range p.variants {
		if !v.iFrames {
			named.add(v.resolution)
		}
	}
	if err := named.require(want); err != nil {
		return err
	}
	var uris []string
	used := map[group]bool{}
	for _, v := range p.variants {
		if len(named) == 0 || v.resolution == want {
			uris = append(uris, v.uri)
			for _, g := range v.groups {
				used[g] = true
			}
		}
	}
	for _, a := range p.alternatives {
		if used[a.group] {
			uris = append(uris, a.uri)
		}
	}
	for _, uri := range uris {
		if err := p.add(uri, Resource{Manifest: true}); err != nil {
			return err
		}
	}
	return nil
}

func (p *playlist) add(uri string, r Resource) error {
	if uri == "" {
		return errors.New("a tag lacks its URI")
	}
	uri, err := p.list.substitute(uri, "{$", "}", func(name string) (string, error) {
		value, ok := p.variables[name]
		if !ok {
			return "", fmt.Errorf("this playlist gives the variable %.40q no value (IMPORT is not supported)", name)
		}
		return value, nil
	})
	if err != nil {
		return err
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
