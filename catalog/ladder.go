package catalog

import (
	"maps"
	"slices"
)

// A resolution is unusual if fewer than one title in usualOneIn has it, and fewer than usualTitles in all.
const usualOneIn, usualTitles = 100, 10

// UsualLadder returns the catalog's resolutions, lowest first, without those that
// only a few titles of a large catalog have.
func (c *Catalog) UsualLadder() []Resolution {
	counts, playable := map[Resolution]int{}, 0
	for title, t := range c.titles {
		if len(t.Renditions) > 0 {
			playable++
		}
		for v, end := c.Renditions(title); v < end; v++ {
			counts[c.Rendition(v).Resolution]++
		}
	}
	maps.DeleteFunc(counts, func(_ Resolution, titles int) bool {
		return titles < usualTitles && titles*usualOneIn < playable
	})
	if len(counts) == 0 {
		return c.ladder
	}
	return slices.Sorted(maps.Keys(counts))
}

// MeasuredBy returns the catalog with [Catalog.Interest] measured on the given
// rungs, and not on its own ladder. A title at another resolution then changes
// the interest in no other title. With no rungs it returns c.
func (c *Catalog) MeasuredBy(rungs []Resolution) *Catalog {
	if len(rungs) == 0 {
		return c
	}
	measured := *c
	measured.rungs = slices.Compact(slices.Sorted(slices.Values(rungs)))
	measured.steps = steps(c.ladder, measured.rungs)
	return &measured
}

// steps places each resolution of a ladder among the rungs, the lowest of which is step 1. One between
// two rungs counts as the lower. One below them all has the part of a step that its height gives it.
func steps(ladder, rungs []Resolution) []float64 {
	byRank := make([]float64, len(ladder)+1)
	for i, resolution := range ladder {
		below, onRung := slices.BinarySearch(rungs, resolution)
		switch {
		case onRung:
			byRank[i+1] = float64(below + 1)
		case below > 0:
			byRank[i+1] = float64(below)
		default:
			byRank[i+1] = float64(resolution) / float64(rungs[0])
		}
	}
	return byRank
}

// Interest is how well a rendition suits a device, both given by their [Catalog.Rank]:
// the rendition's step on the ladder over the device's, or 0 if the device cannot play it.
func (c *Catalog) Interest(rendition, device int) float64 {
	if rendition > device || device == 0 {
		return 0
	}
	return c.steps[rendition] / c.steps[device]
}
