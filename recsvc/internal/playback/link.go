// Package playback gives players manifests that offer just what an edge holds.
package playback

import (
	"encoding/base64"
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Format is a kind of manifest that can be filtered. Its text is the ending of such a file's name.
type Format string

// The formats.
const (
	HLS  Format = ".m3u8"
	DASH Format = ".mpd"
)

// FormatOf tells the format from one of a rendition's urls. It returns "" for anything else.
func FormatOf(address string) Format {
	address, _, _ = strings.Cut(address, "?")
	name := strings.ToLower(address[strings.LastIndexByte(address, '/')+1:])
	switch {
	case strings.HasSuffix(name, ".m3u8"), strings.HasSuffix(name, ".m3u"), strings.HasPrefix(name, "manifest(format=m3u8"):
		return HLS
	case strings.HasSuffix(name, ".mpd"), strings.HasPrefix(name, "manifest(format=mpd"):
		return DASH
	}
	return ""
}

// MediaType returns the Content-Type of a manifest.
func (f Format) MediaType() string {
	if f == HLS {
		return "application/vnd.apple.mpegurl"
	}
	return "application/dash+xml"
}

// A Link names a filtered manifest. It says nothing of a user.
type Link struct {
	Site, TitleID string
	// Resolution is the greatest that is offered.
	Resolution catalog.Resolution
	Decoder    catalog.Decoder
	Format     Format
}

// Path returns the link as /manifests/north/42/720p.m3u8, or as /manifests/north/42/720p,codec=h264,max_bitrate=900000.mpd.
// It has no query, since players tell the format from the end of an address.
func (l Link) Path() string {
	var decoder string
	for _, codec := range l.Decoder.Codecs {
		decoder += ",codec=" + encodeName(codec)
	}
	if l.Decoder.MaxBitrate > 0 {
		decoder += ",max_bitrate=" + strconv.FormatInt(l.Decoder.MaxBitrate, 10)
	}
	return "/manifests/" + encodeName(l.Site) + "/" + encodeName(l.TitleID) + "/" + strconv.Itoa(int(l.Resolution)) + "p" + decoder + string(l.Format)
}

// ParseLink reads the last three parts of a [Link.Path]. It may report [refusal.ErrNotFound].
func ParseLink(site, title, file string) (Link, error) {
	l := Link{Format: Format(path.Ext(file))}
	err := l.readTerms(strings.TrimSuffix(file, string(l.Format)))
	if err == nil {
		l.Site, err = decodeName(site)
	}
	if err == nil {
		l.TitleID, err = decodeName(title)
	}
	if err != nil || l.Format != HLS && l.Format != DASH {
		return Link{}, refusal.NotFound("this is not an item's url, such as /manifests/north/42/720p.m3u8")
	}
	return l, nil
}

func (l *Link) readTerms(text string) (err error) {
	const mostTerms = 66
	terms := strings.SplitN(text, ",", mostTerms)
	if l.Resolution, err = catalog.ParseResolution(terms[0]); err != nil {
		return err
	}
	for _, term := range terms[1:] {
		switch name, value, _ := strings.Cut(term, "="); name {
		case "codec":
			value, err = decodeName(value)
			l.Decoder.Codecs = append(l.Decoder.Codecs, catalog.CodecFamily(value))
		case "max_bitrate":
			l.Decoder.MaxBitrate, err = catalog.ParseBitrate(value)
		default:
			err = fmt.Errorf("%.40q is not a term", name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// encodedMark begins a name that is written in base64. Percent-encoding would not
// do: browsers and proxies take "%2E%2E" and "%2F" for steps of the path.
const encodedMark = "~"

func encodeName(name string) string {
	for _, c := range []byte(name) {
		if plain := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '_'; !plain {
			return encodedMark + base64.RawURLEncoding.EncodeToString([]byte(name))
		}
	}
	return name
}

func decodeName(text string) (string, error) {
	encoded, ok := strings.CutPrefix(text, encodedMark)
	if !ok {
		return text, nil
	}
	name, err := base64.RawURLEncoding.DecodeString(encoded)
	return string(name), err
}
