package manifest

import (
	"fmt"
	"math"

	"github.com/recsvc/recsvc/catalog"
)

// A videoStream is one encoding of the picture, as a manifest of any format describes it.
type videoStream struct {
	frame frame
	// family is that of its codec, or "" if the manifest names none.
	family  string
	bitrate uint64
	// trick marks what players use only to seek: an I-frame playlist or a trick-mode set.
	trick bool
	// source, if given, is the same for entries that pair one encoding with different audio.
	source string
}

func (v videoStream) hasCodec(family string) bool {
	return family == "" || v.family == "" || v.family == family
}

// videos are those between which a player chooses. The fill and the filter both
// choose with them, so a player is offered nothing that was not filled.
type videos []videoStream

func (all videos) ladder() ladder {
	named := ladder{}
	for _, v := range all {
		if !v.trick {
			named.add(v.frame)
		}
	}
	return named
}

// require fails if a variant's resolution or codec is not among the videos.
func (all videos) require(variants []catalog.Rendition) error {
	for _, variant := range variants {
		if _, err := all.ladder().require(variant.Resolution); err != nil {
			return err
		}
		family := catalog.CodecFamily(variant.Codec)
		if candidates := all.at(variant.Resolution); len(candidates) > 0 && len(all.withCodec(candidates, family)) == 0 {
			return fmt.Errorf("the manifest has no %s video in %.40s", variant.Resolution, family)
		}
	}
	return nil
}

// choose reports for each video whether it is one of the variants, or serves to seek in one.
func (all videos) choose(variants []catalog.Rendition) []bool {
	byResolution := map[catalog.Resolution][]catalog.Rendition{}
	for _, variant := range variants {
		byResolution[variant.Resolution] = append(byResolution[variant.Resolution], variant)
	}
	chosen := make([]bool, len(all))
	for resolution, wanted := range byResolution {
		for i := range all.chooseAmong(all.at(resolution), wanted) {
			chosen[i] = true
		}
	}
	return chosen
}

// at numbers the videos of a resolution, or of the nearest. If none states its size, that is all of them.
func (all videos) at(resolution catalog.Resolution) (numbers []int) {
	named := all.ladder()
	rung, _ := named.find(resolution)
	for i, v := range all {
		if len(named) == 0 || rung.has(v.frame) {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

// chooseAmong picks from the videos of one resolution.
func (all videos) chooseAmong(candidates []int, variants []catalog.Rendition) map[int]bool {
	chosen, sources := map[int]bool{}, map[string]bool{}
	for _, variant := range variants {
		alike := all.withCodec(candidates, catalog.CodecFamily(variant.Codec))
		if len(alike) == 0 { // An advertisement may lack the title's codec.
			alike = all.withCodec(candidates, "")
		}
		nearest := all.nearestBitrate(alike, uint64(variant.Bitrate))
		for _, i := range alike {
			if variant.Bitrate == 0 || all[i].bitrate == nearest {
				chosen[i], sources[all[i].source] = true, true
			}
		}
	}
	leftOut := map[string]bool{}
	for _, i := range all.withCodec(candidates, "") {
		if v := all[i]; v.source != "" && sources[v.source] {
			chosen[i] = true
		} else if !chosen[i] {
			leftOut[v.family] = true
		}
	}
	// An I-frame playlist names ranges of some variant's files, and no attribute says of which.
	for _, i := range candidates {
		v := all[i]
		if v.trick && (len(leftOut) == 0 || v.family != "" && !leftOut[v.family] && !leftOut[""]) {
			chosen[i] = true
		}
	}
	return chosen
}

// withCodec leaves out the videos of another codec, and those for seeking.
func (all videos) withCodec(candidates []int, family string) (numbers []int) {
	for _, i := range candidates {
		if !all[i].trick && all[i].hasCodec(family) {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

// nearestBitrate takes the lower of two that are equally near. A catalog's bitrate is seldom exact.
func (all videos) nearestBitrate(candidates []int, want uint64) (nearest uint64) {
	least := uint64(math.MaxUint64)
	for _, i := range candidates {
		bitrate := all[i].bitrate
		if distance := max(bitrate, want) - min(bitrate, want); distance < least || distance == least && bitrate < nearest {
			nearest, least = bitrate, distance
		}
	}
	return nearest
}
