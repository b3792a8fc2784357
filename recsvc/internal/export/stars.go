package export

import (
	"context"
	"errors"
	"io"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// writeRatings writes stars. Where an import could take them for another scale, the column's name says what they are.
func writeRatings(ctx context.Context, reader *store.Reader, w io.Writer) (int64, error) {
	plain, err := arePlainStars(ctx, reader)
	if err != nil {
		return 0, err
	}
	header := "userId,movieId,rating,timestamp"
	if !plain {
		header = "userId,movieId,rating_out_of_5,timestamp"
	}
	return asCSV(header, func(s *sheet) loaders.Sink { return loaders.Sink{Rating: s.rating} })(ctx, reader, w)
}

// arePlainStars reports false if the store reads files on another scale, or if its ratings are all so low that they look like thumbs.
func arePlainStars(ctx context.Context, reader *store.Reader) (bool, error) {
	scale, err := reader.RatingScale()
	if err != nil || scale != loaders.ScaleFive {
		return scale == "", err // A store without a scale has no ratings.
	}
	errAboveThumbs := errors.New("a rating is above 1")
	err = reader.Scan(ctx, loaders.Sink{Rating: func(r profiles.Rating) error {
		if r.Value > 1 {
			return errAboveThumbs
		}
		return nil
	}})
	if errors.Is(err, errAboveThumbs) {
		return true, nil
	}
	return false, err
}
