package loaders

import "github.com/recsvc/recsvc/catalog"

var moviesCSV = layout{
	kind: "titles",
	name: "movies.csv",
	columns: []column{
		titleIDColumn.or("id"),
		{name: "title", aliases: []string{"name", "movietitle", "moviename", "titlename"}},
		{name: "genres", aliases: []string{"genre", "categories", "category"}},
		{name: "tenant", aliases: []string{"tenantid"}, optional: true},
	},
	wanted: func(s Sink) bool { return s.Title != nil },
	read: func(in *input) error {
		const tenant = 3
		return readRows(in, func(r *row) catalog.Title {
			title := parseTitle(r)
			if r.text(tenant) != "" {
				title.Tenant = r.id(tenant)
			}
			return title
		}, in.sink.Title)
	},
}

func parseTitle(r *row) catalog.Title {
	const id, name, genres = 0, 1, 2
	title := catalog.Title{ID: r.id(id), Name: r.text(name), Genres: catalog.CleanGenres(r.list(genres))}
	r.check(title.Check())
	return title
}
