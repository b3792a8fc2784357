package loaders

import (
	"errors"

	"github.com/recsvc/recsvc/catalog"
)

// The layouts of GroupLens's older MovieLens data sets: 100K, and 1M and 10M.
var (
	movieLens100KData = layout{
		kind: "ratings", name: "u.data", separator: "\t",
		columns: ratingsCSV.columns, wanted: ratingsCSV.wanted, read: ratingsCSV.read,
	}
	movieLens100KItems = layout{
		kind: "titles", name: "u.item", separator: "|",
		columns: itemColumns, wanted: moviesCSV.wanted,
		read: func(in *input) error { return readRows(in, parseItem, in.sink.Title) },
	}
	movieLensRatingsDat = layout{
		kind: "ratings", name: "ratings.dat", separator: "::",
		columns: ratingsCSV.columns, wanted: ratingsCSV.wanted, read: ratingsCSV.read,
	}
	movieLensMoviesDat = layout{
		kind: "titles", name: "movies.dat", separator: "::",
		columns: moviesCSV.columns[:3], wanted: moviesCSV.wanted,
		read: func(in *input) error { return readRows(in, parseTitle, in.sink.Title) },
	}
)

// itemColumns end with a flag for each genre, in the order of u.genre.
var itemColumns = []column{
	{name: "movieId"}, {name: "title"}, {name: "release date"}, {name: "video release date"}, {name: "IMDb URL"},
	{name: "unknown"}, {name: "Action"}, {name: "Adventure"}, {name: "Animation"}, {name: "Children's"},
	{name: "Comedy"}, {name: "Crime"}, {name: "Documentary"}, {name: "Drama"}, {name: "Fantasy"},
	{name: "Film-Noir"}, {name: "Horror"}, {name: "Musical"}, {name: "Mystery"}, {name: "Romance"},
	{name: "Sci-Fi"}, {name: "Thriller"}, {name: "War"}, {name: "Western"},
}

func parseItem(r *row) catalog.Title {
	const id, name, firstGenre = 0, 1, 5
	title := catalog.Title{ID: r.id(id), Name: r.text(name)}
	for genre := firstGenre; genre < len(itemColumns); genre++ {
		if flag := r.text(genre); flag == "1" {
			title.Genres = append(title.Genres, itemColumns[genre].name)
		} else if flag != "0" {
			r.reject(genre, errors.New("is not a genre flag, 0 or 1"))
		}
	}
	title.Genres = catalog.CleanGenres(title.Genres)
	r.check(title.Check())
	return title
}
