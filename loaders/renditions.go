package loaders

import (
	"errors"
	"strings"
	"unicode"

	"github.com/recsvc/recsvc/catalog"
)

var renditionsCSV = layout{
	kind: "renditions",
	name: "renditions.csv",
	columns: []column{
		titleIDColumn,
		{name: "resolution", aliases: []string{"res", "quality", "height"}},
		{name: "size_bytes", aliases: []string{"size", "bytes", "filesize", "sizeinbytes"}},
		{name: "url", aliases: []string{"urls", "path", "paths"}, optional: true},
		{name: "bitrate", aliases: []string{"bandwidth", "bitratebps"}, optional: true},
		{name: "codec", aliases: []string{"codecs", "videocodec"}, optional: true},
		{name: "shared_bytes", optional: true},
	},
	wanted: func(s Sink) bool { return s.Rendition != nil },
	read: func(in *input) error {
		return readRows(in, parseRendition, func(r titleRendition) error { return in.sink.Rendition(r.titleID, r.rendition) })
	},
}

type titleRendition struct {
	titleID   string
	rendition catalog.Rendition
}

func parseRendition(r *row) titleRendition {
	const title, resolution, size, urls, bitrate, codec, shared = 0, 1, 2, 3, 4, 5, 6
	id := r.id(title)
	rendition := catalog.Rendition{Resolution: r.resolution(resolution), Size: r.size(size), URLs: r.list(urls)}
	rendition.Bitrate = r.bitrate(bitrate)
	if r.has(codec) {
		rendition.Codec = r.name(codec)
	}
	if r.has(shared) && !r.isZero(shared) {
		rendition.Shared = r.size(shared)
	}
	r.check(rendition.Check())
	return titleRendition{id, rendition}
}

// isZero reports a cell that holds the number 0, however it is written.
func (r *row) isZero(column int) bool {
	return strings.HasPrefix(r.text(column), "0") && strings.Trim(r.text(column), "0.,") == ""
}

// bitrate reads an optional number of bits a second, or a number with a unit.
func (r *row) bitrate(column int) int64 {
	if !r.has(column) || r.isZero(column) {
		return 0
	}
	text := r.text(column)
	number := strings.TrimRightFunc(text, func(r rune) bool { return unicode.IsLetter(r) || r == '/' })
	unit := text[len(number):]
	if number = ungroup(trim(number)); r.mayBeGrouped(number) || unit == "" && oneGroupPattern.MatchString(number) {
		r.reject(column, errGrouped)
	}
	bitrate, err := catalog.ParseBitrate(strings.Replace(number, ",", ".", 1) + unit)
	if err != nil {
		r.reject(column, errors.New("is not a bitrate such as 800k, 4.5Mbps or a number of bits a second"))
	}
	return bitrate
}
