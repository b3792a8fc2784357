package loaders

import (
	"regexp"
	"slices"
)

// Many tables have a user, a title and a time. This file decides which of them hold plays.

var (
	// opinionName matches the folded names under which a column may hold ratings.
	opinionName = regexp.MustCompile(`rating|score|vote|like|thumb|stars?$|grade|prefer|feedback|bewertung|valoraci|puntua|calificaci|avalia|` +
		`^(rate|rated|overall|value|val|label|mark|points|note|nota|voto|ocena|r|y)$`)
	// remarkName matches those of a column that shows a row to be something that a user wrote, as in MovieLens's tags.csv.
	remarkName = regexp.MustCompile(`^(tag|tagid|comment|commenttext|review|reviewtext)$`)
	// circumstanceName matches those of columns that a watch log often has, and that hold no opinion.
	circumstanceName = regexp.MustCompile(`^$|^unnamed|^index$|id$|device|platform|browser|country|region|city|session|title|name|genre|` +
		`season|episode|pct|percent|progress|time|date`)
)

// settlePlays takes the matches of one line with every layout. If the line heads plays,
// it returns that match alone. Otherwise it returns those that remain possible.
func (s *headerSearch) settlePlays(matches []header) []header {
	i := slices.IndexFunc(matches, func(h header) bool { return h.layout == &playsCSV })
	if i < 0 {
		return matches
	}
	plays := matches[i]
	others := slices.Delete(matches, i, i+1)
	if s.named == &playsCSV {
		// The name also suits daily counts of views, and plays that were all rated.
		others = slices.DeleteFunc(others, func(h header) bool {
			return len(h.missing) > 0 || h.layout != &ratingsCSV && h.layout != &viewsCSV
		})
	}
	switch {
	case len(plays.missing) > 0:
		if s.named == &playsCSV || s.named == nil && plays.has(playUser) && plays.has(playTitle) {
			return append(others, plays)
		}
		return others
	case s.named == &playsCSV && plays.has(playSeconds):
	case slices.ContainsFunc(others, plays.yieldsTo):
		return others
	case s.named != &playsCSV && s.doubtsPlays(plays):
		return others
	}
	if s.named != &playsCSV {
		plays.guess = plays.guessNote()
	}
	return []header{plays}
}

func (h *header) has(column int) bool { return h.positions[column] >= 0 }

// yieldsTo reports whether a line that could head plays is rather the header of another table.
func (h *header) yieldsTo(other header) bool {
	if len(other.missing) > 0 || len(other.mapped) < len(h.mapped) {
		return false
	}
	switch other.layout {
	case &ratingsCSV, &scoresCSV, &viewsCSV:
		return true
	case &moviesCSV:
		// A catalog may say who added each title, and when.
		return foldName(h.cells[h.positions[playTime]]) == "createdat"
	}
	return len(other.mapped) > len(h.mapped)
}

// doubtsPlays reports a column that may hold ratings under another name, or that shows the rows to be no plays.
// A file that is named for ratings is doubted for any column that is not known.
func (s *headerSearch) doubtsPlays(plays header) bool {
	if plays.has(playSeconds) && s.named == nil {
		return false
	}
	return slices.ContainsFunc(plays.spare(), func(cell string) bool {
		name := foldName(cell)
		return opinionName.MatchString(name) || remarkName.MatchString(name) || s.named == &ratingsCSV && !circumstanceName.MatchString(name)
	})
}

// guessNote says that a file was taken for plays, and how to have it read as ratings.
func (h *header) guessNote() string {
	const note = "there is no column rating, so the rows are read as plays"
	spare := h.spare()
	if len(spare) == 0 {
		return note
	}
	name := "NAME"
	if i := slices.IndexFunc(spare, func(cell string) bool { return !circumstanceName.MatchString(foldName(cell)) }); i >= 0 {
		name = spare[i]
	}
	return note + "; if they are ratings, name their column, as in " + columnFlag("rating", name)
}

// playsAdvice continues the advice for a header that lacks only a rating, since its rows may be plays.
func (h *header) playsAdvice() string {
	if h.layout != &ratingsCSV || h.lacks() != "rating" {
		return ""
	}
	plays := header{layout: &playsCSV, cells: h.cells}
	plays.placeAll(foldNames(h.cells))
	switch {
	case slices.ContainsFunc(h.cells, func(cell string) bool { return remarkName.MatchString(foldName(cell)) }):
		return ""
	case plays.has(playTime):
		return "; if its rows are plays, name the file plays.csv"
	}
	name := "NAME"
	if i := likeliestName(playsCSV.columns[playTime], h.spare()); i >= 0 {
		name = h.spare()[i]
	}
	return "; plays need a time, as in " + columnFlag("timestamp", name)
}

// isPlayRow reports a row of a user, a title, a time that is no small number, and perhaps a length.
func isPlayRow(cells []string) bool {
	const year1980 = 315_532_800
	if width(cells) <= playTime || width(cells) > playSeconds+1 {
		return false
	}
	r := row{columns: playsCSV.columns, positions: []int{playUser, playTitle, playTime}, cells: cells}
	return r.time(playTime) > year1980 && r.err == nil || r.survey != nil
}
