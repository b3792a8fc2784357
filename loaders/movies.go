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
	},
	wanted: func(s Sink) bool { return s.Title != nil },
	read:   func(in *input) error { return readRows(in, parseMovie, in.sink.Title) },
}

func parseMovie(r *row) catalog.Title {
	const tenant, withdrawn, from, until = 3, 4, 5, 6
	title := parseTitle(r)
	if r.hasName(tenant) {
		title.Tenant = r.id(tenant)
	}
	title.Withdrawn, title.AvailableFrom, title.AvailableUntil = r.flag(withdrawn), r.start(from), r.end(until)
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
