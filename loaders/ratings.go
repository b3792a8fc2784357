package loaders

import "github.com/recsvc/recsvc/profiles"

var ratingsCSV = layout{
	kind: "ratings",
	name: "ratings.csv",
	columns: []column{
		userIDColumn,
		titleIDColumn,
		{name: "rating", aliases: []string{"ratings", "stars"}},
		{name: "timestamp", aliases: []string{"time", "date", "datetime", "ts", "ratedat", "createdat", "timestampms"}, optional: true},
	},
	wanted: func(s Sink) bool { return s.Rating != nil },
	read:   func(in *input) error { return readRows(in, parseRating, in.sink.Rating) },
}

func parseRating(r *row) profiles.Rating {
	const user, title, value, timestamp = 0, 1, 2, 3
	rating := profiles.Rating{UserID: r.id(user), TitleID: r.id(title), Value: float32(r.number(value)), Time: r.time(timestamp)}
	r.check(rating.Check())
	return rating
}
