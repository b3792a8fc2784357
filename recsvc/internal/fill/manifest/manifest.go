// Package manifest reads HLS, DASH and Smooth Streaming manifests, and says what
// a player of one resolution would ask for. It also filters a manifest down to that.
// It makes no requests, and may list addresses on any host: it is for the caller to refuse those.
package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/recsvc/recsvc/catalog"
)

// MaxBytes is the size of the largest manifest that [Parse] reads.
const MaxBytes = 8 << 20

// Resource is one request that a player makes.
type Resource struct {
	URL      *url.URL
	Range    string // the value of a Range header, or "" for the whole file
	Manifest bool   // it is a further manifest, to fetch and parse in turn
	// Optional marks a last segment that only a rounded duration implies, so that it may not exist.
	Optional bool
	// Shared marks audio, subtitles and thumbnails, which a title's other renditions may need too.
	Shared bool
	// Imports are the variables that a further manifest may import. Pass them on in its [Options].
	Imports map[string]string
}

// Options say for whom a manifest is read.
type Options struct {
	Resolution catalog.Resolution
	// Variants, if given, are the only encodings that are wanted. They replace Resolution.
	Variants []catalog.Rendition
	// Serves reports whether the caller can ask for an address. It decides between
	// copies of one stream on several hosts. If it is nil, every host will do.
	Serves func(*url.URL) bool
	// Imports are those of the [Resource] that named this manifest.
	Imports map[string]string
}

func (o Options) serves(address *url.URL) bool { return o.Serves == nil || o.Serves(address) }

// wanted returns the variants. One with neither codec nor bitrate stands for all of its resolution.
func (o Options) wanted() []catalog.Rendition {
	if len(o.Variants) == 0 {
		return []catalog.Rendition{{Resolution: o.Resolution}}
	}
	return o.Variants
}

// Is reports whether a URL's path or an answer's Content-Type is a manifest's.
// Either may be empty.
func Is(urlPath, contentType string) bool {
	mediaType, _, _ := strings.Cut(strings.ToLower(contentType), ";")
	switch strings.TrimSpace(mediaType) {
	case "application/vnd.apple.mpegurl", "application/x-mpegurl", "audio/mpegurl", "audio/x-mpegurl",
		"application/dash+xml", "application/vnd.ms-sstr+xml":
		return true
	}
	urlPath, _, _ = strings.Cut(strings.ToLower(urlPath), "?")
	name := path.Base(urlPath)
	return name == "manifest" || strings.HasPrefix(name, "manifest(") ||
		slices.Contains([]string{".m3u8", ".m3u", ".mpd", ".ismc"}, path.Ext(name))
}

// Parse returns what a player of one resolution asks for, each once and in
// the manifest's order: the wanted video variants with their audio,
// subtitles, init segments and I-frame playlists, and no keys. base is the
// manifest's own address, after redirects. The format is told from the body.
//
// A manifest that names no resolution is taken whole. It is an error if it names
// only other resolutions, is live, or expands beyond what any real title needs.
func Parse(base *url.URL, body []byte, options Options) ([]Resource, error) {
	body, err := asText(body)
	if err != nil {
		return nil, err
	}
	read := readerOf(body)
	if read == nil {
		return nil, errors.New("not an HLS, DASH or Smooth Streaming manifest")
	}
	list := newRequests()
	if err := read(list, base, body, options); err != nil {
		return nil, err
	}
	if len(list.resources) == 0 {
		return nil, errors.New("the manifest lists no media")
	}
	return list.resources, nil
}

// asText returns a manifest without its byte order mark and the space around it.
func asText(body []byte) ([]byte, error) {
	if len(body) > MaxBytes {
		return nil, fmt.Errorf("the manifest is larger than %d MiB", MaxBytes>>20)
	}
	// Smooth Streaming servers often write UTF-16.
	body, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), body)
	if err != nil {
		return nil, fmt.Errorf("the manifest is not text: %w", err)
	}
	return bytes.TrimSpace(body), nil
}

// A reader adds to list what a manifest of its format names.
type reader func(list *requests, base *url.URL, body []byte, options Options) error

func readerOf(body []byte) reader {
	if bytes.HasPrefix(body, []byte("#EXTM3U")) {
		return readHLS
	}
	switch rootElement(body) {
	case "MPD":
		return readDASH
	case "SmoothStreamingMedia":
		return readSmooth
	}
	return nil
}

func errLive(sign string) error {
	return fmt.Errorf("the manifest is live (%s): only on-demand titles can be filled", sign)
}
