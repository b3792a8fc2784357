package loaders

import (
	"path"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Sink receives records, one at a time and in the order of the files. Each has
// been checked on its own. Repeats are passed on, and a record may name a title
// that comes later or never. Files of a kind whose func is nil are skipped.
// An error from a func ends the load.
//
// A record's strings stay valid, but each shares its memory with a large piece
// of the file. A sink should copy those that it keeps, with [strings.Clone].
type Sink struct {
	// Title receives titles without their renditions.
	Title     func(catalog.Title) error
	Rendition func(titleID string, r catalog.Rendition) error
	User      func(profiles.User) error
	Rating    func(profiles.Rating) error
	Play      func(profiles.Play) error
	Score     func(profiles.Score) error
	Views     func(catalog.Views) error
	Traffic   func(catalog.Traffic) error
	// Network receives the whole of a sites.yaml.
	Network func(catalog.Network) error
}

// layouts lists every kind of file. A new one is a file of its own and a line here.
var layouts = []*layout{
	&moviesCSV,
	&ratingsCSV,
	&playsCSV,
	&renditionsCSV,
	&usersCSV,
	&viewsCSV,
	&sitesYAML,
	&scoresCSV,
	&trafficCSV,
	&movieLens100KItems,
	&movieLens100KData,
	&movieLensMoviesDat,
	&movieLensRatingsDat,
}

// layout describes one kind of file.
type layout struct {
	kind string // what its rows are, in the plural
	name string // its usual name, in lower case
	// columns are those of a table. A layout that is no table has none, is known
	// by its name alone, and reads input.text itself.
	columns []column
	// separator is set for a table with neither header nor quoting, whose rows
	// hold exactly its columns, in order.
	separator string
	wanted    func(Sink) bool
	read      func(*input) error
}

func (l *layout) hasHeader() bool { return l.columns != nil && l.separator == "" }

// column is one field of a table.
type column struct {
	name    string
	aliases []string // other spellings, as [fold] leaves them
	// lastResort holds spellings that count only if no other is in the header.
	lastResort []string
	optional   bool
	// dispensable marks a column that tells the kind of a file, but that its records can do without.
	dispensable bool
	dated       bool // it may hold dates
	// needs names an earlier column without which this one means something else, and is not read.
	needs string
}

var (
	titleIDColumn = column{name: "movieId", aliases: []string{"titleid", "itemid", "videoid", "contentid", "filmid", "movie", "item"}, lastResort: []string{"showid"}}
	userIDColumn  = column{name: "userId", aliases: []string{"user", "uid", "viewerid", "customerid"}}
)

// or returns the column with one more spelling.
func (c column) or(alias string) column {
	c.aliases = append(slices.Clone(c.aliases), alias)
	return c
}

var tableExtensions = []string{".csv", ".tsv", ".tab", ".txt"}

// layoutNamed returns the layout that a lower-case base name stands for, or nil.
func layoutNamed(name string) *layout {
	if extension := path.Ext(name); isTableExtension(extension) {
		name = strings.TrimSuffix(name, extension) + ".csv"
	} else if extension == ".yml" {
		name = strings.TrimSuffix(name, extension) + ".yaml"
	}
	for _, l := range layouts {
		if l.name == name {
			return l
		}
	}
	return nil
}

func usualNames() string {
	var names []string
	for _, l := range layouts {
		if l.separator == "" {
			names = append(names, l.name)
		}
	}
	return strings.Join(names, ", ")
}
