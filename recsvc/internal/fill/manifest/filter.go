package manifest

import (
	"bytes"
	"errors"
	"net/url"

	"github.com/recsvc/recsvc/catalog"
)

// An Offer is what a filtered manifest gives a player.
type Offer struct {
	// Variants may be of several resolutions.
	Variants []catalog.Rendition
	// Serves is that of the [Options] with which they were filled.
	Serves func(*url.URL) bool
	// Origin is the scheme and host at which players reach all that Serves accepts.
	Origin *url.URL
}

// Filter rewrites an HLS playlist or a DASH manifest so that it offers just what [Parse]
// lists for the variants. Every address in the result is absolute, so it may be served
// from anywhere. base is the manifest's own address, after redirects.
func Filter(base *url.URL, body []byte, offer Offer) ([]byte, error) {
	body, err := asText(body)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(body, []byte("#EXTM3U")):
		return filterHLS(base, body, offer)
	case rootElement(body) == "MPD":
		return filterDASH(base, body, offer)
	}
	return nil, errors.New("not an HLS or DASH manifest")
}

func (o Offer) options() Options { return Options{Variants: o.Variants, Serves: o.Serves} }

// spell writes a result of [Resolve] as players should ask for it.
func (o Offer) spell(address *url.URL) string {
	if o.options().serves(address) {
		return Spell(o.Origin, address)
	}
	return Spell(address, address)
}

// Spell writes the path and query of a result of [Resolve] after the scheme and host of origin.
// The text has no quote, space or control character, and a browser asks for it as it stands.
func Spell(origin, address *url.URL) string {
	text := origin.Scheme + "://" + escape(origin.Host, escapedInPath) + spelledPath(address)
	if address.RawQuery != "" || address.ForceQuery {
		text += "?" + address.RawQuery
	}
	return text
}
