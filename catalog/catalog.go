package catalog

import (
	"fmt"
	"slices"
)

// Catalog is an immutable, numbered set of titles.
//
// Titles are numbered from 0 in the order of [CompareIDs]. Renditions are
// numbered from 0 by title and then by rising resolution, and all the
// variants of one have one number. Slices that its
// methods return are shared, and must not be changed.
type Catalog struct {
	titles     []Title
	numbers    idIndex
	first      []int32 // by title, and one past the last: its first rendition
	renditions []slot
	ladder     []Resolution
	steps      []float64    // by rank: what Interest is measured in
	rungs      []Resolution // those of MeasuredBy, or nil

	// encodings and holdings are by rendition. They are nil in a catalog without variants.
	encodings [][]encoding
	holdings  []holding
	keeping   Keeping

	episodes      [][]int32      // by series
	episodePlaces []episodePlace // by title
	seriesNumbers map[seriesName]int
	rules         rules

	genres       []string
	genreNumbers map[string]int // by genreKey
	titleGenres  []int          // those of each title in turn
	firstGenre   []int32        // by title, and one past the last: its place in titleGenres
}

type slot struct {
	title, rank int32
	// firstVariant and endVariant are places among the title's Renditions.
	firstVariant, endVariant int32
}

// New checks and numbers titles. It does not change its argument.
func New(titles []Title) (*Catalog, error) {
	cleaned, err := cleanTitles(titles)
	if err != nil {
		return nil, err
	}
	return number(cleaned, Keeping{}), nil
}

// cleanTitles checks titles, and returns copies in the form and the order that a catalog has.
func cleanTitles(given []Title) ([]Title, error) {
	titles := slices.Clone(given)
	slices.SortFunc(titles, func(a, b Title) int { return CompareIDs(a.ID, b.ID) })
	for i := range titles {
		t := &titles[i]
		if err := t.Check(); err != nil {
			return nil, fmt.Errorf("title %q: %w", t.ID, err)
		}
		if i > 0 && titles[i-1].ID == t.ID {
			return nil, fmt.Errorf("title %q is given twice", t.ID)
		}
		t.Genres = CleanGenres(t.Genres)
		t.Countries, _ = CleanCountries(t.Countries) // They have been checked.
		t.Renditions = slices.Clone(t.Renditions)
		slices.SortFunc(t.Renditions, CompareVariants)
	}
	return titles, nil
}

// number makes the catalog of titles that [cleanTitles] has passed, and keeps the slice.
func number(titles []Title, k Keeping) *Catalog {
	c := &Catalog{titles: titles, numbers: newIDIndex(titles)}
	variants := 0
	for i := range titles {
		variants += len(titles[i].Renditions)
		for _, r := range titles[i].Renditions {
			if rung, known := slices.BinarySearch(c.ladder, r.Resolution); !known {
				c.ladder = slices.Insert(c.ladder, rung, r.Resolution)
			}
		}
	}
	c.steps = steps(c.ladder, c.ladder)
	c.numberRenditions(variants)
	c.listEncodings()
	c.keep(k)
	c.numberGenres()
	c.numberSeries()
	c.listRules()
	return c
}

func (c *Catalog) numberRenditions(most int) {
	c.first, c.renditions = make([]int32, 0, len(c.titles)+1), make([]slot, 0, most)
	for i := range c.titles {
		c.first = append(c.first, int32(len(c.renditions)))
		variants := c.titles[i].Renditions
		for place, r := range variants {
			if place == 0 || r.Resolution != variants[place-1].Resolution {
				c.renditions = append(c.renditions, slot{title: int32(i), rank: int32(c.Rank(r.Resolution)), firstVariant: int32(place)})
			}
			c.renditions[len(c.renditions)-1].endVariant = int32(place + 1)
		}
	}
	c.first = append(c.first, int32(len(c.renditions)))
}

func (c *Catalog) numberGenres() {
	c.genreNumbers = map[string]int{}
	c.firstGenre, c.titleGenres = make([]int32, len(c.titles)+1), make([]int, 0, 2*len(c.titles))
	bySpelling := map[string]int{} // This spares making the key of a name for every title that has it.
	for i := range c.titles {
		for _, name := range c.titles[i].Genres {
			genre, known := bySpelling[name]
			if !known {
				genre = c.numberGenre(name)
				bySpelling[name] = genre
			}
			c.titleGenres = append(c.titleGenres, genre)
		}
		c.firstGenre[i+1] = int32(len(c.titleGenres))
		slices.Sort(c.GenresOf(i))
	}
}

func (c *Catalog) numberGenre(name string) int {
	genre, known := c.FindGenre(name)
	if !known {
		genre = len(c.genres)
		c.genres = append(c.genres, name)
		c.genreNumbers[genreKey(name)] = genre
	}
	return genre
}

// Titles returns the titles by number.
func (c *Catalog) Titles() []Title { return c.titles }

// Find returns the number of the title with this id.
func (c *Catalog) Find(id string) (title int, ok bool) {
	return c.numbers.find(id)
}

// NumRenditions counts the renditions of all titles.
func (c *Catalog) NumRenditions() int { return len(c.renditions) }

// Renditions returns the numbers of a title's renditions, from first up to but not including end.
func (c *Catalog) Renditions(title int) (first, end int) {
	return int(c.first[title]), int(c.first[title+1])
}

// FindRendition returns the number of a title's rendition at exactly this resolution.
func (c *Catalog) FindRendition(id string, resolution Resolution) (rendition int, ok bool) {
	title, ok := c.Find(id)
	if !ok {
		return 0, false
	}
	rendition, ok = c.Best(title, c.Rank(resolution))
	return rendition, ok && c.Rendition(rendition).Resolution == resolution
}

// TitleOf returns the number of a rendition's title.
func (c *Catalog) TitleOf(rendition int) int { return int(c.renditions[rendition].title) }

// Ladder returns the distinct resolutions of the renditions, lowest first.
func (c *Catalog) Ladder() []Resolution { return c.ladder }

// Rank places a resolution on the ladder, whose lowest rung is 1. One between
// two rungs counts as the lower, and one below them all has rank 0.
func (c *Catalog) Rank(resolution Resolution) int {
	rank, onRung := slices.BinarySearch(c.ladder, resolution)
	if onRung {
		rank++
	}
	return rank
}

// RankOf returns the rank of a rendition's resolution.
func (c *Catalog) RankOf(rendition int) int { return int(c.renditions[rendition].rank) }

// Best returns a title's highest rendition of at most the given rank.
func (c *Catalog) Best(title, rank int) (rendition int, ok bool) {
	first, end := c.Renditions(title)
	for v := end - 1; v >= first; v-- {
		if c.RankOf(v) <= rank {
			return v, true
		}
	}
	return 0, false
}

// Genres returns the names of the genres by number.
func (c *Catalog) Genres() []string { return c.genres }

// FindGenre returns the number of the genre with this name, in any case.
func (c *Catalog) FindGenre(name string) (genre int, ok bool) {
	genre, ok = c.genreNumbers[genreKey(name)]
	return genre, ok
}

// GenresOf returns the numbers of a title's genres, in rising order.
func (c *Catalog) GenresOf(title int) []int {
	first, end := c.firstGenre[title], c.firstGenre[title+1]
	return c.titleGenres[first:end:end]
}
