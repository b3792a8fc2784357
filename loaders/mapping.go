package loaders

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Check returns an error if the options name an unknown column, scale or order.
// [Load] calls it too.
func (o Options) Check() error {
	for _, ours := range slices.Sorted(maps.Keys(o.Columns)) {
		if !slices.ContainsFunc(layouts, func(l *layout) bool { return l.hasHeader() && l.columnNamed(ours) != nil }) {
			return fmt.Errorf("--column: no table has a column %s; our name comes first, as in --column movieId=anime_id", quote(ours))
		}
	}
	if len(o.Header) > 0 && len((&headerSearch{columns: o.Columns, given: o.Header}).matchGiven()) == 0 {
		return fmt.Errorf("--header %s lacks a column of every table; name them all in order, as in --header userId,movieId,rating",
			quote(strings.Join(o.Header, ",")))
	}
	for _, err := range []error{o.RatingScale.Check(), o.UsualScale.Check(), o.DateOrder.Check()} {
		if err != nil {
			return err
		}
	}
	return nil
}

// columnNamed returns the column that has a name or alias, or nil.
func (l *layout) columnNamed(name string) *column {
	for i, c := range l.columns {
		if fold(c.name) == fold(name) || slices.Contains(c.aliases, fold(name)) {
			return &l.columns[i]
		}
	}
	return nil
}

// mappedName stands, among folded names, for the one that a column is mapped to. No name folds to it.
func mappedName(c column) string { return "=" + c.name }

// unread is what a column is mapped to if it is to be ignored.
const unread = "-"

// applyMapping returns the folded names, with each mapped one replaced by its [mappedName].
func (h *header) applyMapping(folded []string, mapping map[string]string) []string {
	if len(mapping) == 0 {
		return folded
	}
	folded = slices.Clone(folded)
	for _, ours := range slices.Sorted(maps.Keys(mapping)) {
		c, theirs := h.layout.columnNamed(ours), mapping[ours]
		if theirs == unread {
			if c != nil && c.hide(folded) {
				h.mapped = append(h.mapped, ours)
			}
			continue
		}
		i := slices.Index(h.cells, theirs)
		if i < 0 && foldName(theirs) != "" {
			i = slices.Index(folded, foldName(theirs))
		}
		if c != nil && i >= 0 {
			folded[i] = mappedName(*c)
			h.mapped = append(h.mapped, ours)
		}
	}
	return folded
}

// hide blanks the folded names that stand for the column, and reports whether there were any.
func (c *column) hide(folded []string) (found bool) {
	for i, name := range folded {
		if name == fold(c.name) || slices.Contains(c.aliases, name) || slices.Contains(c.lastResort, name) {
			folded[i], found = "", true
		}
	}
	return found
}

var shellWord = regexp.MustCompile(`^[\pL\pN_.:-]{1,60}$`)

// columnFlag returns the flag that maps a column, as it is typed.
func columnFlag(ours, theirs string) string {
	if !shellWord.MatchString(theirs) {
		theirs = quote(theirs)
	}
	return "--column " + ours + "=" + theirs
}

// explain says why no line is a header, and which flag would help.
func (s *headerSearch) explain(head string) error {
	closest := s.closest
	switch empty := strings.TrimSpace(head) == ""; {
	case s.named == nil && empty:
		return unknownError("the file is empty")
	case s.named == nil && closest.found > 1:
		return unknownError(fmt.Sprintf("its name is not known, and for %s its header has no column %s%s", closest.layout.kind, closest.lacks(), closest.advice()))
	case s.named == nil:
		return unknownError("neither its name nor its header is that of " + usualNames() + "; name its columns with --column or --header")
	case empty:
		return fmt.Errorf("the file is empty; it needs the header %s", s.named.required())
	case closest.found == 0:
		return lineError{1, fmt.Errorf("there is no header; the first line should name the columns %[1]s; "+
			"give their order, as in --header %[1]s, or map other names, as in %[2]s", s.named.required(), columnFlag(s.named.columns[0].name, "NAME"))}
	}
	found := quote(strings.Join(closest.cells, closest.separator))
	return lineError{closest.line, errors.New("there is no column " + closest.lacks() + " in the header " + found + closest.advice())}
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

// needed returns the missing columns that the records cannot do without, or else all of them.
func (h *header) needed() []column {
	if needed := slices.DeleteFunc(slices.Clone(h.missing), func(c column) bool { return c.dispensable }); len(needed) > 0 {
		return needed
	}
	return h.missing
}

func (h *header) lacks() string {
	var names []string
	for _, c := range h.needed() {
		names = append(names, c.name)
	}
	return strings.Join(names, " or ")
}

// advice suggests a flag for each missing column.
func (h *header) advice() string {
	spare := h.spare()
	if len(spare) == 0 {
		return ""
	}
	var flags []string
	for _, c := range h.needed() {
		guess := "NAME"
		if i := likeliestName(c, spare); i >= 0 {
			guess = spare[i]
			spare = slices.Delete(spare, i, i+1)
		}
		flags = append(flags, columnFlag(c.name, guess))
	}
	return "; if it has another name, give that, as in " + strings.Join(flags, " ") + h.playsAdvice()
}

// nameHints holds patterns for what others call a column, the likeliest first.
var nameHints = map[string][]string{
	"userId":    {"user|member|profile|account", "id$"},
	"movieId":   {"(movie|film|item|title|anime|video).*id$", "id$", "key$|code$|const$"},
	"rating":    {"rating|score|vote|like|thumb", opinionName.String()},
	"timestamp": {"time|date|when|start|day|at$"},
	"title":     {"title|name"},
	"genres":    {"genre|categor"},
}

// likeliestName returns the index of the name that may stand for a column, or -1.
func likeliestName(c column, names []string) int {
	for _, hint := range append(slices.Clone(nameHints[c.name]), fold(c.name)) {
		pattern := regexp.MustCompile(hint)
		if i := slices.IndexFunc(names, func(name string) bool { return pattern.MatchString(foldName(name)) }); i >= 0 {
			return i
		}
	}
	return -1
}

// notes tell of the columns that were mapped, assumed, done without or ignored.
func (h *header) notes() (notes []string) {
	if h.note != "" {
		notes = append(notes, h.note)
	}
	if h.guess != "" {
		notes = append(notes, h.guess)
	}
	for _, ours := range h.mapped {
		c := h.layout.columnNamed(ours)
		i := slices.IndexFunc(h.layout.columns, func(other column) bool { return other.name == c.name })
		if position := h.positions[i]; position >= 0 {
			notes = append(notes, fmt.Sprintf("column %s read as %s", quote(h.cells[position]), c.name))
		}
	}
	for _, c := range h.missing {
		effect := "the titles have no genres"
		if c.name == "title" {
			effect = "each title's name is its id"
		}
		notes = append(notes, fmt.Sprintf("there is no column %s, so %s; if it has another name, give %s", c.name, effect, columnFlag(c.name, "NAME")))
	}
	if ignored := h.ignored(); ignored != nil {
		notes = append(notes, "ignored columns: "+strings.Join(ignored, ", "))
	}
	return notes
}

// noteUnusedMappings tells, with the first file, of each mapped name that no file had.
func (l *loader) noteUnusedMappings() {
	for _, ours := range slices.Sorted(maps.Keys(l.opts.Columns)) {
		if !slices.Contains(l.mapped, ours) {
			first := &l.summary.Files[0]
			first.Notes = append(first.Notes, columnFlag(ours, l.opts.Columns[ours])+" had no effect: no file that was read has that column")
		}
	}
}
