package manifest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// frame names a picture's size. It returns 0 if there is no height, and the bare
// height for a picture too small or large to be a rendition.
func frame(width, height uint16) catalog.Resolution {
	if height == 0 {
		return 0
	}
	if width != 0 {
		if r, err := catalog.ParseResolution(fmt.Sprintf("%dx%d", width, height)); err == nil {
			return r
		}
	}
	return catalog.Resolution(height)
}

// ladder is the set of resolutions that a manifest names.
type ladder map[catalog.Resolution]bool

func (l ladder) add(r catalog.Resolution) {
	if r != 0 {
		l[r] = true
	}
}

// require fails if the ladder has resolutions, but not want.
func (l ladder) require(want catalog.Resolution) error {
	if len(l) == 0 || l[want] {
		return nil
	}
	var names []string
	for _, r := range slices.Sorted(maps.Keys(l)) {
		names = append(names, r.String())
	}
	return fmt.Errorf("the manifest has no %s video, only %.200s", want, strings.Join(names, ", "))
}

// nearest returns what a player of want falls back on: the greatest resolution
// up to want, or else the least. It returns 0 for an empty ladder.
func (l ladder) nearest(want catalog.Resolution) (nearest catalog.Resolution) {
	for _, r := range slices.Sorted(maps.Keys(l)) {
		if nearest == 0 || r <= want {
			nearest = r
		}
	}
	return nearest
}
