package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// CompareVariants orders a title's variants by resolution, then by codec, and then by bitrate.
// Two that it finds equal are the same variant.
func CompareVariants(a, b Rendition) int {
	return cmp.Or(cmp.Compare(a.Resolution, b.Resolution), strings.Compare(a.Codec, b.Codec), cmp.Compare(a.Bitrate, b.Bitrate))
}

// Named reports whether r states a bitrate or a codec. If not, it stands for every encoding at its resolution.
func (r Rendition) Named() bool { return r.Bitrate != 0 || r.Codec != "" }

// Equal reports whether two variants are alike in every field.
func (r Rendition) Equal(other Rendition) bool {
	return CompareVariants(r, other) == 0 && r.Size == other.Size && r.Shared == other.Shared && slices.Equal(r.URLs, other.URLs)
}

// Keeping says what an edge cache keeps of a rendition that is planned for it. The zero
// value keeps one variant: the lowest bitrate of the most widely decoded codec.
type Keeping struct {
	// Codecs, if any, are all kept. A rendition that has none of them keeps its most widely decoded one.
	Codecs []string `json:"codecs,omitempty"`
	// Bitrates says which variants of each such codec are kept. Left out, it is [LowestBitrate].
	Bitrates BitrateChoice `json:"bitrates,omitempty"`
	// LowerRung, if given, keeps one more rendition of each cached title, for weak connections:
	// its best up to this resolution, or else its lowest.
	LowerRung Resolution `json:"lower_rung,omitempty"`
}

// BitrateChoice picks among the variants that have one resolution and one codec.
type BitrateChoice string

// The choices of bitrate.
const (
	LowestBitrate  BitrateChoice = "lowest"
	HighestBitrate BitrateChoice = "highest"
	AllBitrates    BitrateChoice = "all"
)

// Check reports a choice that is neither empty nor one of the three.
func (b BitrateChoice) Check() error {
	return oneOf("bitrates", b, LowestBitrate, HighestBitrate, AllBitrates)
}

// CheckCodec reports a name that cannot be a codec's.
func CheckCodec(codec string) error {
	const longest = 128
	if len(codec) > longest || CodecFamily(codec) == "" || strings.ContainsFunc(codec, func(r rune) bool { return r < ' ' || r > '~' }) {
		return fmt.Errorf("codec %.64q is not a name such as h264 or avc1.64001f", codec)
	}
	return nil
}

// widelyDecoded has the families of codecs that most devices decode, the most widely first.
// The empty one is that of a variant which names no codec.
var widelyDecoded = []string{"h264", "", "hevc", "vp9", "av1"}

func compareReach(a, b string) int {
	place := func(family string) int {
		if i := slices.Index(widelyDecoded, family); i >= 0 {
			return i
		}
		return len(widelyDecoded)
	}
	return cmp.Or(cmp.Compare(place(a), place(b)), strings.Compare(a, b))
}

// choose returns those of a rendition's variants that are kept, the most widely decoded first.
func (k Keeping) choose(variants []Rendition) (kept []Rendition) {
	if len(variants) == 1 {
		return variants
	}
	byFamily := map[string][]Rendition{}
	var families []string
	for _, variant := range variants {
		family := CodecFamily(variant.Codec)
		if byFamily[family] == nil {
			families = append(families, family)
		}
		byFamily[family] = append(byFamily[family], variant)
	}
	slices.SortFunc(families, compareReach)
	for _, family := range families {
		if slices.ContainsFunc(k.Codecs, func(codec string) bool { return CodecFamily(codec) == family }) {
			kept = append(kept, k.Bitrates.choose(byFamily[family])...)
		}
	}
	if kept == nil {
		return k.Bitrates.choose(byFamily[families[0]])
	}
	return kept
}

func (b BitrateChoice) choose(variants []Rendition) []Rendition {
	slices.SortStableFunc(variants, func(a, b Rendition) int {
		return cmp.Or(cmp.Compare(a.Bitrate, b.Bitrate), cmp.Compare(a.Size, b.Size))
	})
	switch b {
	case AllBitrates:
		return variants
	case HighestBitrate:
		return variants[len(variants)-1:]
	default:
		return variants[:1]
	}
}

// Variants returns every encoding of a rendition.
func (c *Catalog) Variants(rendition int) []Rendition {
	s := c.renditions[rendition]
	return c.titles[s.title].Renditions[s.firstVariant:s.endVariant:s.endVariant]
}

// Decodes reports whether a decoder can play any variant of a rendition.
func (c *Catalog) Decodes(rendition int, d Decoder) bool {
	if c.encodings == nil {
		return true
	}
	return slices.ContainsFunc(c.encodings[rendition], d.takes)
}

// listEncodings leaves c.encodings nil unless some variant is named.
func (c *Catalog) listEncodings() {
	named := func(t Title) bool { return slices.ContainsFunc(t.Renditions, Rendition.Named) }
	if !slices.ContainsFunc(c.titles, named) {
		return
	}
	c.encodings = make([][]encoding, len(c.renditions))
	for v := range c.encodings {
		c.encodings[v] = encodingsOf(c.Variants(v))
	}
}

func encodingsOf(variants []Rendition) []encoding {
	encodings := make([]encoding, len(variants))
	for i, variant := range variants {
		encodings[i] = encodingOf(variant)
	}
	return encodings
}
