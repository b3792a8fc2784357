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
	separators    = []string{",", ";", "\t", "|"}
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t])"?[,;\s]*$`)
)

// header is one line of a file, matched against one layout.
type header struct {
	layout    *layout
	line      int
	separator string
	cells     []string
	positions []int // by column of the layout: its cell, or -1
	found     int
	missing   []string // required columns
	conflict  error
}

// findHeader returns the first line that has all the required columns of the
// named layout or, if that is nil, of any layout.
func findHeader(head string, named *layout) (header, error) {
	candidates := layouts
	if named != nil {
		candidates = []*layout{named}
	}
	var closest header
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
			return header{}, tooWide(number, named)
		}
		var complete []header
		for _, h := range matchLine(line, number, tried, candidates) {
			if len(h.missing) == 0 {
				complete = append(complete, h)
			} else if h.found > closest.found {
				closest = h
			}
		}
		if len(complete) > 0 {
			return chooseHeader(complete)
		}
	}
	return header{}, noHeader(head, named, closest)
}

func tooWide(line int, named *layout) error {
	cause := fmt.Sprintf("the header has more than the limit of %d columns", maxColumns)
	if named == nil {
		return unknownError(cause)
	}
	return lineError{line, errors.New(cause)}
}

func matchLine(line string, number int, separators []string, candidates []*layout) []header {
	var headers []header
	for _, separator := range separators {
		s := splitter{rest: line, separator: separator, quoting: true, more: func() (string, error) { return "", io.EOF }}
		cells, err := s.next()
		if err != nil {
			continue
		}
		folded := make([]string, len(cells))
		for i, cell := range cells {
			cells[i], folded[i] = trim(cell), fold(cell)
		}
		for _, l := range candidates {
			if l.hasHeader() {
				h := header{layout: l, line: number, separator: separator, cells: cells}
				for _, c := range l.columns {
					h.place(c, folded)
				}
				headers = append(headers, h)
			}
		}
	}
	return headers
}

// place finds a column by its own name or, failing that, by an alias.
func (h *header) place(c column, folded []string) {
	names := []string{fold(c.name)}
	if !slices.Contains(folded, names[0]) {
		names = c.aliases
	}
	position := -1
	for i, cell := range folded {
		if slices.Contains(names, cell) {
			if position >= 0 {
				h.conflict = fmt.Errorf("columns %s and %s both stand for %s; remove or rename one", quote(h.cells[position]), quote(h.cells[i]), c.name)
			}
			position = i
		}
	}
	h.positions = append(h.positions, position)
	if position >= 0 {
		h.found++
	} else if !c.optional {
		h.missing = append(h.missing, c.name)
	}
}

func chooseHeader(complete []header) (header, error) {
	h := complete[0]
	if last := complete[len(complete)-1]; last.layout != h.layout {
		h.conflict = fmt.Errorf("the header fits both %s and %s; give the file the name that it should be read by", h.layout.name, last.layout.name)
	}
	if h.conflict != nil {
		return header{}, lineError{h.line, h.conflict}
	}
	return h, nil
}

func noHeader(head string, named *layout, closest header) error {
	missing := strings.Join(closest.missing, " or ")
	switch {
	case named == nil && strings.TrimSpace(head) == "":
		return unknownError("the file is empty")
	case named == nil && closest.found > 1:
		return unknownError(fmt.Sprintf("its name is not known, and for %s its header has no column %s", closest.layout.kind, missing))
	case named == nil:
		return unknownError("neither its name nor its header is that of " + usualNames())
	case strings.TrimSpace(head) == "":
		return fmt.Errorf("the file is empty; it needs the header %s", named.required())
	case closest.found == 0:
		return lineError{1, fmt.Errorf("there is no header; the first line should name the columns %s", named.required())}
	}
	found := quote(strings.Join(closest.cells, closest.separator))
	return lineError{closest.line, errors.New("there is no column " + missing + " in the header " + found)}
}

func (l *layout) required() string {
	var names []string
	for _, c := range l.columns {
		if !c.optional {
			names = append(names, c.name)
		}
	}
	return strings.Join(names, ",")
}

// ignored returns the named cells that stand for no column.
func (h *header) ignored() []string {
	var names []string
	for i, cell := range h.cells {
		if cell != "" && !slices.Contains(h.positions, i) {
			names = append(names, quote(cell))
		}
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
