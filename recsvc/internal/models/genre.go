package models

import (
	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// genre is the RAViR paper's model, which needs only the catalog.
var genre = kind{name: "genre", open: openGenre}

func openGenre([]byte) (fit, error) {
	return func(c *catalog.Catalog, _ []int) profiles.Model { return profiles.NewGenreModel(c) }, nil
}
