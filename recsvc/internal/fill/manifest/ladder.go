package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// frame is a picture's size. Its height is 0 if the manifest gives none, or it is not video.
type frame struct{ width, height uint16 }

// resolution is the catalog's name for the frame: 1080p for 1920x800. It is the
// bare height if there is no width, or the picture is too small or large to be a rendition.
func (f frame) resolution() catalog.Resolution {
	if f.width != 0 {
		if r, err := catalog.ParseResolution(fmt.Sprintf("%dx%d", f.width, f.height)); err == nil {
			return r
		}
	}
	return catalog.Resolution(f.height)
}

// lines is the frame's own height, or its width if it is upright: 800p for 1920x800.
func (f frame) lines() catalog.Resolution {
	if f.width == 0 {
		return catalog.Resolution(f.height)
	}
	return catalog.Resolution(min(f.width, f.height))
}

// usualHeight rounds the height of a frame that has no width: 240p for 234.
func (f frame) usualHeight() catalog.Resolution {
	if f.width == 0 {
		f.width = f.height // A square is named by its height alone.
	}
	return f.resolution()
}

// namings are the ways in which a catalog may name a frame, the likeliest first.
var namings = []func(frame) catalog.Resolution{frame.resolution, frame.lines, frame.usualHeight}

// A rung is the frames that have one resolution under one naming.
type rung struct {
	naming     func(frame) catalog.Resolution
	resolution catalog.Resolution
}

func (r rung) has(f frame) bool { return f.height != 0 && r.naming(f) == r.resolution }

// ladder is the set of frames that a manifest names.
type ladder map[frame]bool

func (l ladder) add(f frame) {
	if f.height != 0 {
		l[f] = true
	}
}

// find returns the rung of want under the first naming that has one. Failing that,
// it returns what a player falls back on: the greatest up to want, or else the least.
func (l ladder) find(want catalog.Resolution) (_ rung, exact bool) {
	for _, naming := range namings {
		candidate := rung{naming: naming, resolution: want}
		for f := range l {
			if candidate.has(f) {
				return candidate, true
			}
		}
	}
	nearest := rung{naming: frame.resolution}
	for _, r := range l.resolutions() {
		if nearest.resolution == 0 || r <= want {
			nearest.resolution = r
		}
	}
	return nearest, false
}

// require returns the rung of want. It fails if the ladder has frames, but none of want.
func (l ladder) require(want catalog.Resolution) (rung, error) {
	found, exact := l.find(want)
	if exact || len(l) == 0 {
		return found, nil
	}
	var names []string
	for _, r := range l.resolutions() {
		names = append(names, r.String())
	}
	return rung{}, fmt.Errorf("the manifest has no %s video, only %.200s", want, strings.Join(names, ", "))
}

// resolutions lists the ladder from the least to the greatest.
func (l ladder) resolutions() []catalog.Resolution {
	var all []catalog.Resolution
	for f := range l {
		all = append(all, f.resolution())
	}
	slices.Sort(all)
	return slices.Compact(all)
}
