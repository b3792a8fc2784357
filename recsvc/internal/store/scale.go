package store

import (
	"encoding/json"

	"github.com/recsvc/recsvc/loaders"
)

// scaleKey is that of the packed record that carries [Import.RememberScale] through a cluster's log.
const scaleKey = "rating_scale"

// RatingScale returns the scale of the files that the ratings came from. The stored
// ratings themselves are always stars. A store that has ratings and was never told
// a scale has [loaders.ScaleFive], and one without ratings has the empty scale.
func (r *Reader) RatingScale() (loaders.RatingScale, error) {
	if r.err != nil {
		return "", r.err
	}
	if r.head.RatingScale == "" && !(ratingRecords{r}).isEmpty() {
		return loaders.ScaleFive, nil
	}
	return r.head.RatingScale, nil
}

// RememberScale has the import set what [Reader.RatingScale] returns.
func (im *Import) RememberScale(scale loaders.RatingScale) { im.scale = scale }

// PackScale returns the record for which [Import.Unpack] calls [Import.RememberScale].
func PackScale(scale loaders.RatingScale) ([]byte, error) {
	return json.Marshal(map[string]loaders.RatingScale{scaleKey: scale})
}
