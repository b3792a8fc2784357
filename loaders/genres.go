package loaders

import (
	"encoding/json"
	"errors"
	"regexp"
	"strings"
)

var (
	errNoNames = errors.New(`is a list of objects without a "name"`)

	objectsPattern = regexp.MustCompile(`^(\[\s*)?\{\s*u?["'][^"']*["']\s*:`)
	// namePattern finds the name of an object as JSON or Python writes it.
	namePattern = regexp.MustCompile(`["']name["']\s*:\s*u?("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')`)
)

// genreMark is what separates genres. The strongest in a column is its separator,
// and the weaker ones are parts of names: "Home, Garden|Drama" is two genres.
type genreMark int

const (
	noMark    genreMark = iota
	spaceMark           // only in a column that RecBole types as a sequence
	commaMark
	semicolonMark
	barMark
)

var genreMarks = [...]struct{ text, name string }{
	spaceMark:     {text: " ", name: "spaces"},
	commaMark:     {text: ",", name: "commas"},
	semicolonMark: {text: ";", name: "semicolons"},
	barMark:       {text: "|", name: "bars"},
}

// entityPattern matches what HTML writes for a character, whose semicolon separates nothing.
var entityPattern = regexp.MustCompile(`&#?\w+;`)

// genreSurvey finds the separator of a file's genres.
type genreSurvey struct {
	column    int
	strongest genreMark
	settled   bool
}

func (s *genreSurvey) observe(r *row) (enough bool) {
	s.strongest = max(s.strongest, r.genreMark(s.column))
	return s.strongest == barMark
}

func (s *genreSurvey) conclude() error {
	s.settled = true
	return nil
}

func (s *genreSurvey) notes() []string {
	if s.strongest == noMark || s.strongest == barMark {
		return nil
	}
	return []string{"genres read as separated by " + genreMarks[s.strongest].name}
}

// genreMark returns the strongest mark in a cell. A list that a program wrote has none.
func (r *row) genreMark(column int) genreMark {
	cell := r.text(column)
	switch {
	case strings.HasPrefix(cell, `["`), strings.HasPrefix(cell, "['"), objectsPattern.MatchString(cell):
		return noMark
	case strings.Contains(cell, "|"):
		return barMark
	case strings.Contains(cell, ";") && !entityPattern.MatchString(cell):
		return semicolonMark
	case strings.Contains(cell, ","):
		return commaMark
	case strings.Contains(cell, " ") && r.isSequence(column) && cell != "(no genres listed)":
		return spaceMark
	}
	return noMark
}

func (r *row) isSequence(column int) bool {
	return r.header != nil && strings.HasSuffix(r.header[r.positions[column]], ":token_seq")
}

// genres reads a list of names, or of objects that have a name, as TMDB writes them.
func (r *row) genres(column int) []string {
	cell, s := r.text(column), &r.genreSurvey
	if objectsPattern.MatchString(cell) {
		return r.limited(column, r.objectNames(column))
	}
	switch mark := r.genreMark(column); {
	case mark == barMark:
		s.strongest = barMark
	case mark == noMark || s.strongest == barMark:
	case !s.settled:
		s.column = column
		r.survey = s
	case mark == s.strongest:
		return r.limited(column, splitList(strings.ReplaceAll(unguard(cell), genreMarks[mark].text, "|")))
	}
	return r.list(column)
}

func (r *row) objectNames(column int) (names []string) {
	for _, m := range namePattern.FindAllStringSubmatch(r.text(column), maxListItems+1) {
		var name string
		if quoted := m[1]; json.Unmarshal([]byte(quoted), &name) != nil {
			name = strings.ReplaceAll(quoted[1:len(quoted)-1], `\'`, "'")
		}
		names = append(names, name)
	}
	if names == nil {
		r.reject(column, errNoNames)
	}
	return names
}
