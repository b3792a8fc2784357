package loaders

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"
)

// parquetColumn turns one field of one row group into cells.
type parquetColumn struct {
	field *parquetField
	cell  int // its place in a row
	batch []string
	// notUTF8 is set once a value is not valid text. Only then need each cell be checked.
	notUTF8 bool

	// keepsCounts is set for a column of 64-bit times. A batch of it has counts, in place of text, where it can.
	keepsCounts bool
	counts      []byte

	pages pageReader
	page  parquetPage // what is left of the current one

	text []byte // scratch space for the values of a batch
	ends []int
}

func openParquetColumn(file *parquetFile, field *parquetField, group rowGroup) (*parquetColumn, error) {
	if field.leaf == nil {
		return nil, errors.New("it holds structures, maps or lists of lists, not values or lists of values")
	}
	if field.leaf.chunk >= len(group.Columns) {
		return nil, damaged("a row group lacks the column")
	}
	pages, err := newPageReader(file, field.leaf, group.Columns[field.leaf.chunk].Pages)
	if err != nil {
		return nil, err
	}
	if pages.entries < group.NumRows {
		return nil, errFewValues
	}
	return &parquetColumn{field: field, pages: pages}, nil
}

var errFewValues = damaged("it has fewer values than the footer claims")

func (c *parquetColumn) isUsedUp() bool { return c.page.entries == 0 && c.pages.entries == 0 }

// readBatch fills c.batch with the cells of the next rows.
func (c *parquetColumn) readBatch(rows int) (err error) {
	c.batch = slices.Grow(c.batch[:0], rows)[:rows]
	if c.keepsCounts {
		if kept, err := c.keepCounts(rows); kept || err != nil {
			return err
		}
	}
	if c.field.leaf.maxRepetition == 0 {
		return c.readEntries(c.batch)
	}
	for i := 0; i < rows && err == nil; i++ {
		c.batch[i], err = c.readList()
	}
	return err
}

// readList reads the entries of one row, which may run on into later pages.
func (c *parquetColumn) readList() (string, error) {
	var items []string
	var entry [1]string
	for size := 0; size <= maxLineBytes; size += len(entry[0]) + 1 {
		if err := c.readEntries(entry[:]); err != nil {
			return "", err
		}
		if entry[0] != "" {
			items = append(items, entry[0])
		}
		if !c.isUsedUp() {
			if err := c.needPage(); err != nil {
				return "", err
			}
			if c.page.repetitions[0] > 0 {
				continue
			}
		}
		if bad := slices.IndexFunc(items, func(item string) bool { return !utf8.ValidString(item) }); bad >= 0 {
			return items[bad], nil // The row is refused for it, where JSON would hide it.
		}
		return listCell(items), nil
	}
	return "", fmt.Errorf("a list is longer than the limit of %d MiB", maxLineBytes>>20)
}

// needPage moves on to a page that has entries left.
func (c *parquetColumn) needPage() (err error) {
	for c.page.entries == 0 && err == nil {
		c.page, err = c.pages.next()
	}
	return err
}

// readEntries fills cells with the next entries. A null is an empty cell.
func (c *parquetColumn) readEntries(cells []string) error {
	for len(cells) > 0 {
		if err := c.needPage(); err != nil {
			return err
		}
		count := min(len(cells), c.page.entries)
		present := count
		if c.page.definitions != nil {
			present = bytes.Count(c.page.definitions[:count], []byte{c.field.leaf.maxDefinition})
		}
		if err := c.readValues(cells[:present]); err != nil {
			return err
		}
		if present < count {
			c.spread(cells[:count], present)
		}
		c.page.skipEntries(count)
		cells = cells[count:]
	}
	return nil
}

// spread moves the values at the start of cells to the entries that have one.
func (c *parquetColumn) spread(cells []string, values int) {
	for i := len(cells) - 1; i >= 0; i-- {
		if c.page.definitions[i] == c.field.leaf.maxDefinition {
			values--
			cells[i] = cells[values]
		} else {
			cells[i] = ""
		}
	}
}

// readValues fills cells with the page's next values.
func (c *parquetColumn) readValues(cells []string) error {
	first := c.page.valuesRead
	c.page.valuesRead += len(cells)
	if c.page.values == nil {
		return c.lookUp(cells, c.page.indexes[first:])
	}
	c.ends = slices.Grow(c.ends[:0], len(cells))[:len(cells)]
	c.text = c.page.values(c.text[:0], c.ends, first)
	if !cutTexts(cells, c.text, c.ends) {
		c.notUTF8 = true
	}
	return c.pages.file.charge(int64(len(c.text)))
}

// lookUp fills cells from the dictionary, whose values were turned into text once.
func (c *parquetColumn) lookUp(cells []string, indexes []int32) error {
	dictionary, size := c.pages.dictionary, 0
	for i, index := range indexes[:len(cells)] {
		if index < 0 || int(index) >= len(dictionary) {
			return damaged("a value is not in the column's dictionary")
		}
		cells[i] = dictionary[index]
		size += len(cells[i])
	}
	c.notUTF8 = c.notUTF8 || c.pages.dictionaryNotUTF8
	return c.pages.file.charge(int64(size))
}

// cutTexts fills cells with the pieces of one copy of text, and reports whether all are UTF-8.
func cutTexts(cells []string, text []byte, ends []int) (valid bool) {
	all, start := string(text), 0
	valid = utf8.Valid(text)
	for i, end := range ends {
		cells[i] = all[start:end]
		if start < end && !utf8.RuneStart(text[start]) {
			valid = false
		}
		start = end
	}
	return valid
}
