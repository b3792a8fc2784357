package manifest

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"
)

// hlsFilter writes a master playlist again, line by line.
type hlsFilter struct {
	*playlist
	offer Offer
	// kept holds the numbers of the lines that describe what is offered.
	kept map[int]bool
}

func filterHLS(base *url.URL, body []byte, offer Offer) ([]byte, error) {
	p := newPlaylist(newRequests(), base, offer.options())
	if err := p.read(body); err != nil {
		return nil, err
	}
	if len(p.variants) == 0 {
		return masterOf(base, offer)
	}
	wanted, err := p.wantedPlaylists()
	if err != nil {
		return nil, err
	}
	f := hlsFilter{playlist: p, offer: offer, kept: map[int]bool{}}
	for _, media := range wanted {
		f.kept[media.tagLine], f.kept[media.addressLine] = true, true
	}
	var filtered []byte
	number := 0
	for line := range strings.Lines(string(body)) {
		number++
		line, err := f.rewrite(strings.TrimSpace(line), f.kept[number])
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		if line != "" {
			filtered = append(append(filtered, line...), '\n')
		}
	}
	return filtered, nil
}

// masterOf returns a master playlist whose one variant is the media playlist at an address.
func masterOf(address *url.URL, offer Offer) ([]byte, error) {
	bandwidth := int64(1) // The attribute is required, and with one variant it decides nothing.
	if len(offer.Variants) > 0 {
		bandwidth = max(bandwidth, offer.Variants[0].Bitrate)
	}
	text, err := withoutVariables(offer.spell(address))
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=%d\n%s\n", bandwidth, text), nil
}

// rewrite returns "" for a line that is dropped.
func (f hlsFilter) rewrite(line string, kept bool) (string, error) {
	tag, value, _ := strings.Cut(line, ":")
	switch {
	case line == "":
		return "", nil
	case line[0] != '#' && kept:
		return f.absolute(line)
	case line[0] != '#':
		return "", nil
	}
	a := attributes(value)
	switch tag {
	case "#EXT-X-STREAM-INF", "#EXT-X-I-FRAME-STREAM-INF":
		if !kept {
			return "", nil
		}
	case "#EXT-X-MEDIA":
		// Without a URI it describes what lies within the variants, such as closed captions.
		if !kept && a["URI"] != "" {
			return "", nil
		}
	case "#EXT-X-DEFINE":
		return f.definition(line, a)
	case "#EXT-X-CONTENT-STEERING": // It would send players to other hosts.
		return "", nil
	case "#EXT-X-SESSION-KEY", "#EXT-X-SESSION-DATA":
	default:
		if a["URI"] != "" { // What it names, such as thumbnails, was not filled.
			return "", nil
		}
	}
	return f.withAbsoluteURI(line, a["URI"])
}

func (f hlsFilter) withAbsoluteURI(line, uri string) (string, error) {
	if uri == "" {
		return line, nil
	}
	address, err := f.absolute(uri)
	if err != nil {
		return "", err
	}
	before, after, found := strings.Cut(line, `URI="`+uri+`"`)
	if !found {
		return "", errors.New("its URI is not in quotes")
	}
	return before + `URI="` + address + `"` + after, nil
}

// absolute leaves an address as it is if it is not for HTTP, as a key's may be.
func (f hlsFilter) absolute(uri string) (string, error) {
	expanded, err := f.expand(uri)
	if err != nil {
		return "", err
	}
	address, err := f.list.resolve(f.base, expanded)
	if err != nil {
		return "", err
	}
	if address.Host == "" {
		return uri, nil
	}
	return withoutVariables(f.offer.spell(address))
}

// definition keeps a variable for the media playlists that import it. One that
// comes from the query gets its value, since the filtered playlist has another address.
func (f hlsFilter) definition(line string, a map[string]string) (string, error) {
	name := a["QUERYPARAM"]
	if name == "" {
		return line, nil
	}
	value, err := withoutVariables(f.variables[name])
	if err != nil || strings.ContainsFunc(name+value, func(r rune) bool { return r == '"' || !unicode.IsPrint(r) }) {
		return "", fmt.Errorf("the query parameter %.40q has a value that a playlist cannot hold", name)
	}
	return `#EXT-X-DEFINE:NAME="` + name + `",VALUE="` + value + `"`, nil
}

// withoutVariables fails if a player would take a part of text for a variable.
func withoutVariables(text string) (string, error) {
	if strings.Contains(text, "{$") {
		return "", errors.New("an address holds {$, which players would take for a variable")
	}
	return text, nil
}
