package loaders

import "github.com/recsvc/recsvc/catalog"

var moviesCSV = layout{
	kind: "titles",
	name: "movies.csv",
	columns: []column{
		titleIDColumn.or("id"),
		{name: "title", aliases: []string{"name", "movietitle", "moviename", "titlename"}, dispensable: true},
		{name: "genres", aliases: []string{"genre", "categories", "category"}, lastResort: []string{"listedin", "class"}, dispensable: true},
		{name: "tenant", aliases: []string{"tenantid"}, optional: true},
		{name: "withdrawn", aliases: []string{"iswithdrawn"}, optional: true},
		{name: "available_from", optional: true, dated: true},
		{name: "available_until", aliases: []string{"availableto"}, optional: true, dated: true},
		// In public catalogs series_title is a film's name, duration is in minutes, and country is where a title was made.
		{name: "series", aliases: []string{"seriesid"}, lastResort: []string{"seriesname"}, optional: true},
		{name: "season", aliases: []string{"seasonnumber", "seasonno"}, optional: true, needs: "series"},
		{name: "episode", aliases: []string{"episodenumber", "episodeno"}, optional: true, needs: "series"},
		{name: "duration_seconds", aliases: []string{"durationsecs", "durationsec", "runtimeseconds", "lengthseconds"}, optional: true},
		{name: "min_age", aliases: []string{"minimumage"}, optional: true},
		{name: "countries", aliases: []string{"allowedcountries", "availablecountries", "licensedcountries"}, optional: true},
	},
	wanted: func(s Sink) bool { return s.Title != nil },
	read:   func(in *input) error { return readRows(in, parseMovie, in.sink.Title) },
}

func parseMovie(r *row) catalog.Title {
	const tenant, withdrawn, from, until = 3, 4, 5, 6
	const series, season, episode, duration, minAge, countries = 7, 8, 9, 10, 11, 12
	title := parseTitle(r)
	if r.hasName(tenant) {
		title.Tenant = r.id(tenant)
	}
	title.Withdrawn, title.AvailableFrom, title.AvailableUntil = r.flag(withdrawn), r.start(from), r.end(until)
	if r.has(series) {
		title.Series = r.id(series)
	}
	title.Season, title.Episode, title.Duration = r.whole(season), r.whole(episode), r.whole(duration)
	if r.has(minAge) {
		title.MinAge = r.age(minAge)
	}
	title.Countries = r.countries(countries)
	r.check(title.Check())
	return title
}

func parseTitle(r *row) catalog.Title {
	const id, name, genres = 0, 1, 2
	title := catalog.Title{ID: r.id(id), Name: r.name(name), Genres: catalog.CleanGenres(r.genres(genres))}
	if r.positions[name] < 0 {
		title.Name = title.ID
	}
	r.check(title.Check())
	return title
}
