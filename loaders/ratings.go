package loaders

import "github.com/recsvc/recsvc/profiles"

var ratingsCSV = layout{
	kind: "ratings",
	name: "ratings.csv",
	columns: []column{
		userIDColumn,
		titleIDColumn,
		{name: "rating", aliases: []string{"ratings", "stars", outOfFive}},
		{name: "timestamp", aliases: []string{"time", "date", "datetime", "ts", "ratedat", "createdat", "timestampms"}, optional: true, dated: true},
	},
	wanted: func(s Sink) bool { return s.Rating != nil },
	read:   readRatings,
}

// outOfFive is the folded name of a column that holds stars whatever the options say, as in an export.
const outOfFive = "ratingoutof5"

func (h *header) saysStars() bool {
	const value = 2
	return h.line > 0 && fold(h.cells[h.positions[value]]) == outOfFive
}

// ratingRow is a rating as its row gives it.
type ratingRow struct {
	profiles.Rating
	nanos int64 // the fraction of a second after Time
	rated bool  // false for a title that was only watched
}

func readRatings(in *input) error {
	scale := &in.row.scale
	if in.header.saysStars() {
		*scale = newScaleSurvey(ScaleFive, "")
	}
	emit := func(r ratingRow) error {
		if !r.rated {
			scale.unrated++
			return nil
		}
		return in.sink.Rating(in.recent.latest(r))
	}
	in.shortcut = typedRatings(in, emit)
	if err := readRows(in, parseRating, emit); err != nil {
		return err
	}
	if err := scale.confirm(in.rows); err != nil {
		return at(in.path, err)
	}
	in.rows -= scale.unrated
	in.scale = scale.scale
	in.notes = append(in.notes, scale.notes()...)
	return nil
}

// parseRating checks each field as it reads it, so the rating needs no further check.
func parseRating(r *row) (rating ratingRow) {
	const user, title, value, timestamp = 0, 1, 2, 3
	rating.UserID = r.id(user)
	rating.TitleID = r.id(title)
	rating.Value, rating.rated = r.stars(value)
	given := r.instant(timestamp)
	if given.seconds > r.horizon.Unix() {
		r.reject(timestamp, errFuture)
	}
	rating.Time, rating.nanos = given.seconds, given.nanos
	return rating
}
