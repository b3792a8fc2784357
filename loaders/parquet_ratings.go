package loaders

import (
	"bytes"
	"encoding/binary"

	"github.com/parquet-go/parquet-go/format"
)

// Ratings come by the million, and writing their values as text only to parse them again would make
// Parquet slower than CSV. So plainly good rows take a shortcut, and every other row goes through
// [parseRating]. The tests check that both give what the same rows give in CSV.

const countBytes = 8

// typedRatings returns the shortcut of a Parquet file, or nil for another format.
func typedRatings(in *input, emit func(ratingRow) error) func() error {
	t, ok := in.table.(*parquetTable)
	if !ok {
		return nil
	}
	return func() error {
		heldBack := in.table.position() != t.row
		if heldBack || !in.row.scale.settled || t.inBatch == t.batchRows {
			return nil
		}
		if batch, ok := t.ratingBatch(); ok {
			return batch.emitGood(t, emit)
		}
		return nil
	}
}

// ratingBatch is the current batch of a Parquet file of ratings.
type ratingBatch struct {
	users, titles, stars, times *parquetColumn // times may be nil
	perSecond                   int64          // counts of times in a second, or 0 if their size must tell
}

func (t *parquetTable) ratingBatch() (b ratingBatch, ok bool) {
	const user, title, value, timestamp = 0, 1, 2, 3
	positions := t.in.row.positions
	for _, c := range t.columns {
		if c.notUTF8 {
			return b, false
		}
		switch c.cell {
		case positions[user]:
			b.users = c
		case positions[title]:
			b.titles = c
		case positions[value]:
			b.stars = c
		case positions[timestamp]:
			b.times = c
		}
	}
	if b.users == nil || b.titles == nil || b.stars == nil || b.times == nil && positions[timestamp] >= 0 {
		return b, false
	}
	if b.times != nil {
		b.perSecond, b.times.keepsCounts = countsPerSecond(b.times.field.leaf)
	}
	return b, true
}

// emitGood emits the batch's rows up to the first that needs a closer look.
func (b ratingBatch) emitGood(t *parquetTable, emit func(ratingRow) error) error {
	const user, title, value = 0, 1, 2
	r := &t.in.row
	r.cells, r.err = t.cells, nil
	integerUsers, integerTitles := isInteger(b.users.field.leaf), isInteger(b.titles.field.leaf)
	for t.inBatch < t.batchRows {
		var rating ratingRow
		var goodUser, goodTitle bool
		rating.UserID, goodUser = b.users.id(r, user, t.inBatch, integerUsers)
		rating.TitleID, goodTitle = b.titles.id(r, title, t.inBatch, integerTitles)
		if !goodUser || !goodTitle || !b.stars.show(r, t.inBatch) {
			return nil
		}
		rating.Value, rating.rated = r.stars(value)
		given, goodTime := b.instant(r, t.inBatch)
		if !goodTime || given.seconds > r.horizon.Unix() || r.err != nil || r.survey != nil {
			r.survey = nil
			return nil //nolint:nilerr // The row is read again as text, which reports its fault.
		}
		rating.Time, rating.nanos = given.seconds, given.nanos
		t.inBatch++
		t.row++
		if err := emit(rating); err != nil {
			return lineError{t.row, err}
		}
		t.in.rows++
	}
	return nil
}

// show puts a cell of the batch into the row, and reports whether it is neither empty nor in need of trimming.
func (c *parquetColumn) show(r *row, i int) bool {
	cell := c.batch[i]
	r.cells[c.cell] = cell
	return cell != "" && isPlain(cell[0]) && isPlain(cell[len(cell)-1])
}

// id reads an id. The text of any integer is one as it stands.
func (c *parquetColumn) id(r *row, column, i int, integer bool) (id string, ok bool) {
	if integer {
		return c.batch[i], c.batch[i] != ""
	}
	if !c.show(r, i) {
		return "", false
	}
	return r.id(column), true
}

// instant reads a row's time, and reports false if it needs a closer look.
func (b ratingBatch) instant(r *row, i int) (instant, bool) {
	const timestamp = 3
	const year1973, year5138, nanosPerSecond = 100_000_000, 100_000_000_000, 1_000_000_000
	switch {
	case b.times == nil:
		return instant{}, true
	case b.times.counts == nil && b.times.batch[i] == "":
		return instant{}, true
	case !r.timed, b.times.counts == nil && !b.times.show(r, i):
		return instant{}, false
	case b.times.counts == nil:
		return r.instant(timestamp), true
	}
	count := int64(binary.LittleEndian.Uint64(b.times.counts[i*countBytes:]))
	perSecond := b.perSecond
	if perSecond == 0 {
		if count < year5138 {
			return instant{seconds: count}, count >= 0
		}
		for perSecond = 1000; count/perSecond >= year5138; {
			perSecond *= 1000
		}
	}
	given := instant{seconds: count / perSecond, nanos: count % perSecond * (nanosPerSecond / perSecond)}
	return given, given.seconds >= year1973
}

func isInteger(leaf *parquetLeaf) bool {
	logical := logicalType(leaf.element)
	_, isInt := logical.(*format.IntType)
	kind := leaf.element.Type.V
	return (kind == format.Int32 || kind == format.Int64) && (logical == nil || isInt) && leaf.maxRepetition == 0
}

// countsPerSecond returns the unit of a column of 64-bit times, which is 0 for bare integers.
func countsPerSecond(leaf *parquetLeaf) (perSecond int64, ok bool) {
	if leaf.element.Type.V != format.Int64 || leaf.maxRepetition > 0 {
		return 0, false
	}
	if timestamp, ok := logicalType(leaf.element).(*format.TimestampType); ok {
		switch timestamp.Unit.Value.(type) {
		case *format.MilliSeconds:
			return 1e3, true
		case *format.MicroSeconds:
			return 1e6, true
		}
		return 1e9, true
	}
	return 0, isInteger(leaf)
}

// keepCounts takes the next rows as counts, if they are all in one plain page and none is null.
func (c *parquetColumn) keepCounts(rows int) (kept bool, err error) {
	c.counts = nil
	if err := c.needPage(); err != nil || c.page.plain == nil || c.page.entries < rows {
		return false, err
	}
	if levels := c.page.definitions; levels != nil && bytes.Count(levels[:rows], []byte{c.field.leaf.maxDefinition}) < rows {
		return false, nil
	}
	c.counts = c.page.plain[c.page.valuesRead*countBytes:][:rows*countBytes]
	c.page.valuesRead += rows
	c.page.skipEntries(rows)
	return true, c.pages.file.charge(int64(len(c.counts)))
}

// countText returns the cell for one of the batch's counts.
func (c *parquetColumn) countText(i int) string {
	first := c.page.valuesRead - len(c.counts)/countBytes
	var end [1]int
	c.text = c.page.values(c.text[:0], end[:], first+i)
	return string(c.text)
}
