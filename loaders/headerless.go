package loaders

import (
	"fmt"
	"slices"
	"strings"
)

// sample is the first rows of a text, cut at one separator.
type sample struct {
	separator string
	rows      [][]string
}

// samples cuts a text at each separator that its first row has.
func samples(head string) (all []sample) {
	// "::" is the least likely to be part of a name, and a space the most.
	for _, separator := range []string{"::", "\t", ",", ";", "|", " "} {
		s := sample{separator: separator}
		for line := range strings.Lines(head) {
			cells, err := splitLine(line, separator, isQuotable(separator))
			if err == nil && width(cells) > 0 {
				s.rows = append(s.rows, cells)
			}
			if len(s.rows) == maxHeaderLine {
				break
			}
		}
		if len(s.rows) > 0 && len(s.rows[0]) > 1 {
			all = append(all, s)
		}
	}
	return all
}

// mostly reports whether the first row passes a test, and most of the rows do.
func (s sample) mostly(passes func(cells []string) bool) bool {
	count := 0
	for _, cells := range s.rows {
		if passes(cells) {
			count++
		}
	}
	return passes(s.rows[0]) && 2*count > len(s.rows)
}

// headerless finds the columns of a table without a header: those that were given,
// or else MovieLens's. If neither fits the rows, the header has no layout.
func (s *headerSearch) headerless(head string) (header, error) {
	all, given := samples(head), s.matchGiven()
	// Names that were given for a log of plays leave a file of ratings alone.
	keepsRatings := len(given) > 0 && given[0].layout == &playsCSV && s.named == &ratingsCSV &&
		slices.ContainsFunc(all, func(rows sample) bool { return rows.mostly(isRatingRow) })
	if len(given) > 0 && !keepsRatings {
		return s.useGiven(given, all)
	}
	for _, rows := range all {
		if names := s.usualOrder(rows); names != nil {
			h := (&headerSearch{named: s.named, playsWanted: s.playsWanted}).match(names)[0]
			h.separator, h.quoting = rows.separator, isQuotable(rows.separator)
			h.note = "there is no header, so the columns are read as " + strings.Join(names, ",") + "; for another order, give --header"
			return h, nil
		}
	}
	return header{}, nil
}

// matchGiven returns the layouts that [Options.Header] has the columns of.
func (s *headerSearch) matchGiven() []header {
	matches := s.match(s.given)
	if complete := slices.DeleteFunc(slices.Clone(matches), func(h header) bool { return len(h.missing) > 0 }); len(complete) > 0 {
		return complete
	}
	return slices.DeleteFunc(matches, func(h header) bool { return !h.isPartialCatalog(false) })
}

func (s *headerSearch) useGiven(given []header, all []sample) (header, error) {
	ownHeader := s.closest.line == 1 && !slices.ContainsFunc(s.closest.cells, decimalPattern.MatchString)
	if ownHeader {
		return header{}, nil
	}
	for _, rows := range all {
		if first := rows.rows[0]; width(first) <= len(s.given) && len(s.given) <= len(first) {
			h, err := chooseHeader(given)
			h.separator, h.quoting = rows.separator, isQuotable(rows.separator)
			h.note = "there is no header, so the columns are read as " + strings.Join(s.given, ",")
			return h, err
		}
	}
	if s.named == nil || len(all) == 0 {
		return header{}, nil
	}
	return header{}, fmt.Errorf("--header names %d columns, but the first row has %d; name each, with - for one to ignore", len(s.given), len(all[0].rows[0]))
}

// usualOrder returns the names of the columns that the file's name and its rows suggest, or nil.
func (s *headerSearch) usualOrder(rows sample) []string {
	if names := movieLensOrder(s.named, rows); names != nil {
		return names
	}
	columns := width(rows.rows[0])
	mayBePlays := s.named == &playsCSV || s.named == &ratingsCSV && s.playsWanted && columns == playTime+1
	if mayBePlays && rows.mostly(isPlayRow) {
		return []string{"userId", "movieId", "timestamp", "seconds"}
	}
	return nil
}

// movieLensOrder returns the names of MovieLens's columns if the rows fit them, or nil.
func movieLensOrder(named *layout, s sample) []string {
	switch {
	case named == &ratingsCSV && s.mostly(isRatingRow):
		return []string{"userId", "movieId", "rating", "timestamp"}
	case named == &moviesCSV && s.separator != " " && s.mostly(isMovieRow) && !s.mostly(hasNumberForName):
		return []string{"movieId", "title", "genres"}
	}
	return nil
}

func isRatingRow(cells []string) bool {
	const rating, timestamp = 2, 3
	numberedHeader := len(cells) > rating && slices.Equal(cells[:3], []string{"0", "1", "2"}) // as pandas writes
	if width(cells) <= rating || width(cells) > timestamp+1 || numberedHeader {
		return false
	}
	r := row{columns: ratingsCSV.columns, positions: []int{0, 1, rating, timestamp}, cells: cells}
	value, _ := r.rawRating(rating)
	// A small number in the place of the time is more likely the rating, after a column of row numbers.
	smallTime := r.has(timestamp) && r.text(timestamp) != "0" && len(r.text(timestamp)) <= len("10.0")
	return r.err == nil && value <= ScaleHundred.top() && !smallTime
}

// isMovieRow tells a row from a header of unknown names by a digit in its id.
func isMovieRow(cells []string) bool {
	const id, genres = 0, 2
	return len(cells) > genres && width(cells) <= genres+1 &&
		strings.ContainsAny(cells[id], "0123456789") && !decimalPattern.MatchString(cells[genres])
}

func hasNumberForName(cells []string) bool {
	const name = 1
	return len(cells) > name && decimalPattern.MatchString(cells[name])
}
