package loaders

import "github.com/recsvc/recsvc/profiles"

var usersCSV = layout{
	kind: "users",
	name: "users.csv",
	columns: []column{
		userIDColumn.or("id"),
		{name: "max_resolution", aliases: []string{"maxres", "maximumresolution", "deviceresolution", "resolution"}},
		{name: "recommendation_weight", aliases: []string{"weight"}, optional: true},
		{name: "tolerance", optional: true},
		{name: "site", aliases: []string{"sites", "siteid"}, optional: true},
		{name: "x", optional: true},
		{name: "y", optional: true},
		// A column named age holds the user's own age, which is no limit that anyone has set.
		{name: "age_limit", optional: true},
		{name: "country", aliases: []string{"countrycode"}, optional: true},
	},
	wanted: func(s Sink) bool { return s.User != nil },
	read:   func(in *input) error { return readRows(in, parseUser, in.sink.User) },
}

func parseUser(r *row) profiles.User {
	const id, device, weight, tolerance, sites, x, y, ageLimit, country = 0, 1, 2, 3, 4, 5, 6, 7, 8
	user := profiles.User{ID: r.id(id), Weight: r.share(weight), Tolerance: r.share(tolerance), Sites: r.list(sites), Position: r.position(x, y)}
	if r.has(device) {
		user.MaxResolution = r.resolution(device)
	}
	if r.has(ageLimit) {
		user.AgeLimit = new(r.age(ageLimit))
	}
	user.Country = r.country(country)
	r.check(user.Check())
	return user
}
