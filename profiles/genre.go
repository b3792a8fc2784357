package profiles

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/recsvc/recsvc/catalog"
)

// genreModel has a cohort for each set of genres.
type genreModel struct {
	catalog *catalog.Catalog
	layout  Layout
	// vectors has a row for each genre and a unit or zero column for each
	// cohort. It is nil in a catalog without genres.
	vectors *mat.Dense
}

// NewGenreModel returns the model of the RAViR paper. A title's vector gives 1/k
// to each of its k genres, a viewer's is the sum of rating times title vector,
// and the score is their cosine. Unprompted demand follows the score.
func NewGenreModel(c *catalog.Catalog) Model { return newGenreModel(c) }

func newGenreModel(c *catalog.Catalog) *genreModel {
	cohort, examples := classify(c, c.GenresOf)
	m := &genreModel{catalog: c, layout: Layout{Cohorts: len(examples), Cohort: cohort}}
	if len(c.Genres()) == 0 {
		return m
	}
	m.vectors = mat.NewDense(len(c.Genres()), len(examples), nil)
	for column, title := range examples {
		genres := c.GenresOf(title)
		for _, genre := range genres {
			m.vectors.Set(genre, column, 1/math.Sqrt(float64(len(genres))))
		}
	}
	return m
}

func (m *genreModel) Layout() Layout { return m.layout }

func (m *genreModel) Score(p Profile, scores []float64) {
	m.cosines(GenreVector(m.catalog, p), scores)
}

// cosines fills scores with the cosine of each cohort to a vector by genre, which it scales.
func (m *genreModel) cosines(vector, scores []float64) {
	clear(scores)
	length := floats.Norm(vector, 2)
	if length == 0 {
		return
	}
	floats.Scale(1/length, vector)
	for genre, weight := range vector { // Row by row is several times as fast as MulVec with the transpose.
		floats.AddScaled(scores, weight, m.vectors.RawRowView(genre))
	}
	for cohort, score := range scores {
		if score > 1 { // by rounding
			scores[cohort] = 1
		}
	}
}

func (m *genreModel) Demand(scores, demand []float64) { copy(demand, scores) }

// GenreVector returns, by genre number, the sum of a profile's ratings, each
// shared equally among the genres of its title.
func GenreVector(c *catalog.Catalog, p Profile) []float64 {
	return genreVector(c, p, func(stars float32) float64 { return float64(stars) })
}

func genreVector(c *catalog.Catalog, p Profile, weigh func(stars float32) float64) []float64 {
	vector := make([]float64, len(c.Genres()))
	for _, rated := range p.Ratings {
		genres := c.GenresOf(int(rated.Title))
		share := weigh(rated.Value) / float64(len(genres))
		for _, genre := range genres {
			vector[genre] += share
		}
	}
	for _, genre := range p.Genres {
		vector[genre] += weigh(maxStars)
	}
	return vector
}
