package ingest

import (
	"cmp"
	"fmt"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// storedScale returns the scale that a store remembers. s may be nil.
func storedScale(s *store.Store) (loaders.RatingScale, error) {
	if s == nil {
		return "", nil
	}
	reader := s.NewReader()
	defer reader.Close()
	return reader.RatingScale()
}

// newScale returns the scale that the store must be told, or the empty one. The first import
// of ratings settles it by its largest file. After that only a scale that the user names changes
// it, so that one odd file does not alter how all later ones are read.
func newScale(files []loaders.File, opts loaders.Options) loaders.RatingScale {
	var largest loaders.File
	for _, file := range files {
		if file.RatingScale != "" && file.Rows > largest.Rows {
			largest = file
		}
	}
	if largest.Rows == 0 {
		return ""
	}
	scale := cmp.Or(opts.RatingScale, opts.UsualScale, largest.RatingScale)
	if scale == cmp.Or(opts.UsualScale, loaders.ScaleFive) { // A store with ratings has five stars unless it is told otherwise.
		return ""
	}
	return scale
}

func (r Result) scaleNote() string {
	verb := "remembers"
	if r.DryRun {
		verb = "would remember"
	}
	return fmt.Sprintf("the store %s the rating scale %s for later files; --rating-scale changes it", verb, r.NewScale)
}
