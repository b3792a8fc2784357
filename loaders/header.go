package loaders

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// maxHeaderLine is the last line on which a header is looked for.
const maxHeaderLine = 20

// maxColumns is that of a spreadsheet.
const maxColumns = 16_384

var (
	separators    = []string{",", ";", "\t", "|", "::"}
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t])"?[,;\s]*$`)
)

// header is one line of a file, matched against one layout.
type header struct {
	layout    *layout
	line      int // 0 if the names do not come from the file
	separator string
	quoting   bool
	cells     []string
	positions []int // by column of the layout: its cell, or -1
	found     int
	missing   []column // those that are not optional
	mapped    []string // the columns that [Options.Columns] placed
	conflict  error
	note      string // what was assumed
	guess     string // why the rows are taken for plays, if the file's name does not say so
}

// headerSearch finds the columns of one file.
type headerSearch struct {
	named   *layout           // the layout that the file's name stands for, or nil
	columns map[string]string // [Options.Columns]
	given   []string          // [Options.Header]
	// playsWanted lets a ratings.csv that has no ratings be read as plays.
	playsWanted bool

	closest header // of the lines that lack a column, the one that has the most
	partial header // the best of those that lack only dispensable columns
}

func (s *headerSearch) candidates() []*layout {
	switch {
	case s.named == nil, s.named == &playsCSV:
		return layouts
	case s.named == &ratingsCSV && s.playsWanted:
		return []*layout{&ratingsCSV, &playsCSV}
	}
	return []*layout{s.named}
}

// inText finds the header among the first lines of a text, or else the columns of a table that has none.
func (s *headerSearch) inText(head string) (header, error) {
	h, err := s.complete(head)
	if h.layout != nil || err != nil {
		return h, err
	}
	if h, err = s.headerless(head); h.layout != nil || err != nil {
		return h, err
	}
	return s.incomplete(head)
}

// inNames is like inText, for a format that names its columns.
func (s *headerSearch) inNames(names []string) (header, error) {
	line := headerLine(names)
	if h, err := s.complete(line); h.layout != nil || err != nil {
		return h, err
	}
	return s.incomplete(line)
}

// complete returns the first line that has all the required columns of a layout.
// If there is no such line, the header has no layout.
func (s *headerSearch) complete(head string) (header, error) {
	tried, number := separators, 0
	for line := range strings.Lines(head) {
		if number++; number > maxHeaderLine {
			break
		}
		if m := separatorLine.FindStringSubmatch(line); m != nil {
			tried = m[1:]
			continue
		}
		if slices.ContainsFunc(tried, func(separator string) bool { return strings.Count(line, separator) >= maxColumns }) {
			return header{}, tooWide(number, s.named)
		}
		var complete []header
		for _, h := range s.matchLine(line, number, tried) {
			if len(h.missing) == 0 {
				complete = append(complete, h)
			} else {
				s.remember(h)
			}
		}
		if len(complete) > 0 {
			return chooseHeader(complete)
		}
	}
	return header{}, nil
}

func (s *headerSearch) remember(h header) {
	if h.found > s.closest.found {
		s.closest = h
	}
	if h.found > s.partial.found && h.isPartialCatalog(s.named != nil) {
		s.partial = h
	}
}

// incomplete settles for a catalog without names or genres, or says what the file lacks.
func (s *headerSearch) incomplete(head string) (header, error) {
	if s.partial.layout != nil {
		return chooseHeader([]header{s.partial})
	}
	return header{}, s.explain(head)
}

// isPartialCatalog reports a header that lacks only dispensable columns. Many other tables
// have a title's id, so a file that is not named as a catalog must show more than that.
func (h *header) isPartialCatalog(named bool) bool {
	if slices.ContainsFunc(h.missing, func(c column) bool { return !c.dispensable }) {
		return false
	}
	if named {
		return true
	}
	const id, name = 0, 1
	anyLookup := h.positions[name] >= 0 && foldName(h.cells[h.positions[id]]) == "id" && foldName(h.cells[h.positions[name]]) == "name"
	return len(h.missing) == 1 && !anyLookup && !slices.ContainsFunc(h.cells, isForeignToCatalogs)
}

// isForeignToCatalogs reports a column that shows rows to be about users, files or plays.
func isForeignToCatalogs(cell string) bool {
	name := foldName(cell)
	return slices.Contains(userIDColumn.aliases, name) || slices.Contains([]string{"userid", "resolution", "sizebytes", "region"}, name)
}

func tooWide(line int, named *layout) error {
	cause := fmt.Sprintf("the header has more than the limit of %d columns", maxColumns)
	if named == nil {
		return unknownError(cause)
	}
	return lineError{line, errors.New(cause)}
}

func (s *headerSearch) matchLine(line string, number int, separators []string) []header {
	var headers []header
	for _, separator := range separators {
		// RecBole quotes nothing, so a quote in its rows is text.
		quoting := isQuotable(separator) && (separator != "\t" || !strings.Contains(line, ":token\t"))
		cells, err := splitLine(line, separator, quoting)
		if err != nil {
			continue
		}
		for _, h := range s.match(cells) {
			h.line, h.separator, h.quoting = number, separator, quoting
			headers = append(headers, h)
		}
	}
	return headers
}

func isQuotable(separator string) bool { return len(separator) == 1 && separator != " " }

// splitLine returns the trimmed cells of a line.
func splitLine(line, separator string, quoting bool) ([]string, error) {
	s := splitter{rest: line, separator: separator, quoting: quoting, more: func() (string, error) { return "", io.EOF }}
	cells, err := s.next()
	for i, cell := range cells {
		cells[i] = trim(cell)
	}
	return cells, err
}

// match places the columns of each candidate among names.
func (s *headerSearch) match(names []string) (headers []header) {
	plain := foldNames(names)
	for _, l := range s.candidates() {
		if !l.hasHeader() {
			continue
		}
		h := header{layout: l, cells: names}
		h.placeAll(h.applyMapping(plain, s.columns))
		headers = append(headers, h)
	}
	return s.settlePlays(headers)
}

func foldNames(names []string) []string {
	folded := make([]string, len(names))
	for i, name := range names {
		folded[i] = foldName(name)
	}
	return folded
}

func (h *header) placeAll(folded []string) {
	for _, c := range h.layout.columns {
		if c.needs == "" || h.hasNamed(c.needs) {
			h.place(c, folded)
		} else {
			h.place(c, nil)
		}
	}
}

// hasNamed reports whether a column that has been placed is in the header.
func (h *header) hasNamed(name string) bool {
	return h.has(slices.IndexFunc(h.layout.columns, func(c column) bool { return c.name == name }))
}

// place finds a column by the name that it is mapped to, by its own or, failing that, by an alias.
func (h *header) place(c column, folded []string) {
	position := -1
	for _, names := range [][]string{{mappedName(c)}, {fold(c.name)}, c.aliases, c.lastResort} {
		for i, cell := range folded {
			if !slices.Contains(names, cell) {
				continue
			}
			if position >= 0 {
				h.conflict = fmt.Errorf("columns %s and %s both stand for %s; remove one, or choose it with %s",
					quote(h.cells[position]), quote(h.cells[i]), c.name, columnFlag(c.name, h.cells[position]))
			}
			position = i
		}
		if position >= 0 {
			break
		}
	}
	h.positions = append(h.positions, position)
	if position >= 0 {
		h.found++
	} else if !c.optional {
		h.missing = append(h.missing, c)
	}
}

// chooseHeader takes the layout that uses the most mapped columns. There must be only one.
func chooseHeader(complete []header) (header, error) {
	h := slices.MaxFunc(complete, func(a, b header) int { return len(a.mapped) - len(b.mapped) })
	for _, other := range complete {
		if other.layout != h.layout && len(other.mapped) == len(h.mapped) {
			h.conflict = fmt.Errorf("the header fits both %s and %s; give the file the name that it should be read by", h.layout.name, other.layout.name)
		}
	}
	if h.conflict != nil {
		return header{}, lineError{max(h.line, 1), h.conflict}
	}
	return h, nil
}

// spare returns the named cells that stand for no column.
func (h *header) spare() []string {
	var names []string
	for i, cell := range h.cells {
		if cell != "" && !slices.Contains(h.positions, i) {
			names = append(names, cell)
		}
	}
	return names
}

// ignored returns the spare cells, quoted.
func (h *header) ignored() []string {
	names := h.spare()
	for i, name := range names {
		names[i] = quote(name)
	}
	return names
}

// fold keeps a name's letters and digits, in lower case: "User ID" and "user_id" are "userid".
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
