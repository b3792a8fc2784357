package loaders

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

const (
	// maxKeys bounds the different keys of a file, since each new one is matched against the layout.
	maxKeys     = 1000
	maxKeyBytes = 64 << 10
	// maxKeySearchBytes is how far a file is searched for the keys of the required columns.
	maxKeySearchBytes = 8 << 20
)

var (
	// objectStart skips a byte-order mark, and the zero bytes of UTF-16.
	objectStart = regexp.MustCompile(`^[\x{feff}\x{fffd}\x00\s]*\{[\x00 ]*"`)

	errManyKeys = fmt.Errorf("the file has more than the limit of %d different keys, or of %d KiB of them", maxKeys, maxKeyBytes>>10)
)

// beginsJSONLines knows a pipe or a file such as ratings.json. The names of text files keep their meaning.
func beginsJSONLines(name string, head []byte) bool {
	isText := slices.Contains(tableExtensions, path.Ext(name)) || slices.Contains([]string{".yaml", ".yml"}, path.Ext(name))
	return !isText && objectStart.Match(head)
}

// jsonLines reads a table that has one JSON object on each line. Its columns
// are the keys, in the order in which they first appear.
type jsonLines struct {
	in     *input
	chunks []string // text that the search for keys has read ahead
	rest   string   // unread text of the current chunk
	line   int

	keys     []string
	keyBytes int
	cellOf   map[string]int // by key
	members  []member
	cells    []string
}

func openJSONLines(in *input, src source, _ *bufio.Reader) error {
	table := &jsonLines{in: in, cellOf: map[string]int{}}
	in.table = table
	if in.layout == nil {
		in.layout = layoutOfParts(src)
	}
	err := table.findColumns()
	if _, inText := errors.AsType[lineError](err); in.layout == nil && inText && (errors.Is(err, errManyKeys) || len(table.keys) == 0) {
		return unknownError(err.Error())
	}
	return err
}

// findColumns reads ahead until the keys so far have all the required columns.
// If they only suggest plays, it reads on, since a rating may still come.
func (t *jsonLines) findColumns() error {
	var fault error // why the keys so far will not do
	suggestPlays := false
	lines := 0
	for t.in.text.size < maxKeySearchBytes {
		chunk, err := t.in.text.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		t.chunks = append(t.chunks, chunk)
		known := len(t.keys)
		for line := range strings.Lines(chunk) {
			lines++
			if t.members, err = parseObject(t.members[:0], line); err == nil {
				if err := t.addKeys(); err != nil {
					return lineError{lines, err}
				}
			} else if fault == nil && trim(line) != "" {
				fault = lineError{lines, err}
			}
		}
		if len(t.keys) > known {
			fault = t.in.useNames(t.keys)
			suggestPlays = fault == nil && t.in.header.guess != ""
			if fault == nil && !suggestPlays {
				return nil
			}
		}
	}
	if suggestPlays {
		return nil
	}
	if fault == nil {
		return t.noKeys()
	}
	return fault
}

// noKeys accepts an empty file whose name tells its kind: the format has no other way to hold no rows.
func (t *jsonLines) noKeys() error {
	if t.in.layout == nil {
		return unknownError("the file is empty")
	}
	t.chunks = nil
	if t.in.text.size >= maxKeySearchBytes {
		return errors.New("its first 8 MiB hold no keys")
	}
	return nil
}

// addKeys makes a column of each new key of the latest line.
func (t *jsonLines) addKeys() error {
	for i, m := range t.members {
		if t.find(m.key, i) >= 0 {
			continue
		}
		t.keyBytes += len(m.key)
		if len(t.keys) == maxKeys || t.keyBytes > maxKeyBytes {
			return errManyKeys
		}
		key := strings.Clone(m.key)
		t.cellOf[key] = len(t.keys)
		t.keys = append(t.keys, key)
		t.cells = append(t.cells, "")
	}
	return nil
}

// find returns the cell of a key, or -1. Most lines have their keys in the usual order.
func (t *jsonLines) find(key string, usual int) int {
	if usual < len(t.keys) && t.keys[usual] == key {
		return usual
	}
	if cell, ok := t.cellOf[key]; ok {
		return cell
	}
	return -1
}

func (t *jsonLines) position() int { return t.line }

func (t *jsonLines) next() ([]string, error) {
	line, err := t.nextLine()
	if err != nil {
		return nil, err
	}
	if t.members, err = parseObject(t.members[:0], line); err != nil {
		return []string{line}, rowError{err}
	}
	if err := t.admitLateKeys(); err != nil {
		return nil, lineError{t.line, err}
	}
	clear(t.cells)
	for i, m := range t.members {
		cell := t.find(m.key, i)
		t.cells[cell] = m.text
		if m.isObject && slices.Contains(t.in.row.positions, cell) {
			return []string{line}, rowError{fmt.Errorf("%s holds an object, not a value or a list", quote(m.key))}
		}
	}
	return t.cells, nil
}

// nextLine returns the next line that is not empty.
func (t *jsonLines) nextLine() (line string, err error) {
	for trim(line) == "" {
		switch {
		case t.rest != "":
			line, t.rest, _ = strings.Cut(t.rest, "\n")
			t.line++
		case len(t.chunks) > 0:
			t.rest, t.chunks = t.chunks[0], t.chunks[1:]
		default:
			if t.rest, err = t.in.text.next(); err != nil {
				return "", err
			}
		}
	}
	return line, nil
}

// admitLateKeys matches the columns again if the latest line has a new key.
// Such a key may not take over a column that earlier rows were read from.
func (t *jsonLines) admitLateKeys() error {
	known := len(t.keys)
	if err := t.addKeys(); err != nil || len(t.keys) == known {
		return err
	}
	before := slices.Clone(t.in.row.positions)
	layout := t.in.layout
	if err := t.in.useNames(t.keys); err != nil {
		return withoutLine(err)
	}
	if t.in.layout != layout {
		return fmt.Errorf("key %s shows %s, but the earlier lines were read as %s; give each kind a file of its own",
			quote(t.keys[known]), t.in.layout.kind, layout.kind)
	}
	for column, old := range before {
		if now := t.in.row.positions[column]; old >= 0 && now >= 0 && now != old {
			return fmt.Errorf("keys %s and %s both stand for %s; remove or rename one",
				quote(t.keys[old]), quote(t.keys[now]), t.in.row.columns[column].name)
		}
	}
	return nil
}
