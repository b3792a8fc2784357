package fill

import (
	"cmp"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// A source is one of a title's urls, with the variants that it offers.
type source struct {
	url string
	manifest.Ladder
	// namedBy are the stored renditions that have the url, if it states no variants itself.
	namedBy []catalog.Rendition
}

// mergeLadders returns a title's variants with their urls, and without sizes.
func mergeLadders(sources []source) (variants []catalog.Rendition) {
	for _, kind := range kindsOf(sources) {
		variants = append(variants, mergeKind(sources, kind)...)
	}
	for _, s := range sources {
		for _, stored := range s.namedBy {
			variants = attach(variants, stored, s.url)
		}
	}
	place := func(url string) int { return slices.IndexFunc(sources, func(s source) bool { return s.url == url }) }
	for i, v := range variants {
		slices.SortFunc(v.URLs, func(a, b string) int { return cmp.Compare(place(a), place(b)) })
		variants[i].URLs = slices.Compact(v.URLs)
	}
	slices.SortFunc(variants, catalog.CompareVariants)
	return variants
}

// A videoKind is the variants that differ in bitrate alone.
type videoKind struct {
	resolution catalog.Resolution
	codec      string
}

// kindsOf lists each kind once. A variant that names no codec is of a kind of its
// own only if no other of its resolution names one.
func kindsOf(sources []source) (kinds []videoKind) {
	named := map[catalog.Resolution]bool{}
	for _, s := range sources {
		for _, v := range s.Variants {
			named[v.Resolution] = named[v.Resolution] || v.Codec != ""
			if kind := (videoKind{v.Resolution, v.Codec}); !slices.Contains(kinds, kind) {
				kinds = append(kinds, kind)
			}
		}
	}
	return slices.DeleteFunc(kinds, func(kind videoKind) bool { return kind.codec == "" && named[kind.resolution] })
}

// bitrates returns those at which the source offers a kind, from the lowest.
func (s source) bitrates(kind videoKind) (all []int64) {
	for _, v := range s.Variants {
		if v.Resolution == kind.resolution && cmp.Or(v.Codec, kind.codec) == kind.codec {
			all = append(all, v.Bitrate)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// mergeKind returns the variants of one kind. Formats state different bitrates for one
// encoding, since HLS counts the audio in and DASH does not. So the format with the most
// rungs gives the variants, and a fill finds each in the others by the nearest bitrate.
func mergeKind(sources []source, kind videoKind) (variants []catalog.Rendition) {
	lead := slices.MaxFunc(sources, func(a, b source) int { return cmp.Compare(len(a.bitrates(kind)), len(b.bitrates(kind))) })
	var others []source
	for _, s := range sources {
		if s.Format != lead.Format && s.bitrates(kind) != nil {
			others = append(others, s)
			continue
		}
		for _, bitrate := range s.bitrates(kind) {
			i := slices.IndexFunc(variants, func(v catalog.Rendition) bool { return v.Bitrate == bitrate })
			if i < 0 {
				i = len(variants)
				variants = append(variants, catalog.Rendition{Resolution: kind.resolution, Bitrate: bitrate, Codec: kind.codec})
			}
			variants[i].URLs = append(variants[i].URLs, s.url)
		}
	}
	// Ladders with as many rungs as there are variants are taken to have the same encodings.
	alike := [][]int64{lead.bitrates(kind)}
	for _, s := range others {
		for i := range variants {
			variants[i].URLs = append(variants[i].URLs, s.url)
		}
		if bitrates := s.bitrates(kind); len(bitrates) == len(variants) {
			alike = append(alike, bitrates)
		}
	}
	if len(alike) > 1 {
		for i, v := range variants {
			variants[i].Bitrate = bitrateOfRung(alike, slices.Index(alike[0], v.Bitrate))
		}
	}
	return variants
}

// bitrateOfRung returns one of the bitrates that the ladders state for a rung: if there
// is one, the first to which that rung is the nearest in all of them.
func bitrateOfRung(ladders [][]int64, rung int) int64 {
	for _, stating := range ladders {
		stated := stating[rung]
		distance := func(bitrate int64) int64 { return max(bitrate-stated, stated-bitrate) }
		misleads := func(ladder []int64) bool {
			return ladder[rung] != slices.MinFunc(ladder, func(a, b int64) int { return cmp.Compare(distance(a), distance(b)) })
		}
		if !slices.ContainsFunc(ladders, misleads) {
			return stated
		}
	}
	return ladders[0][rung]
}

// attach gives a url to the variants that a stored rendition stands for, or else keeps that rendition.
func attach(variants []catalog.Rendition, stored catalog.Rendition, url string) []catalog.Rendition {
	attached := false
	for i, v := range variants {
		sameCodec := stored.Codec == "" || catalog.CodecFamily(stored.Codec) == catalog.CodecFamily(v.Codec)
		if v.Resolution == stored.Resolution && cmp.Or(stored.Bitrate, v.Bitrate) == v.Bitrate && sameCodec {
			variants[i].URLs = append(v.URLs, url)
			attached = true
		}
	}
	if attached {
		return variants
	}
	stored.URLs = []string{url}
	return append(variants, stored)
}
