package store

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// compareViews orders the rows of one title, which are its series.
func compareViews(a, b catalog.Views) int {
	if a.Day != b.Day {
		return cmp.Compare(a.Day, b.Day)
	}
	return cmp.Or(strings.Compare(a.Region, b.Region), cmp.Compare(a.Resolution, b.Resolution))
}

// A seriesCodec turns a title's sorted rows into a record and back. A row is four
// varints: the days since the row before, the region's number, the resolution and
// the count. A record numbers its regions as they appear, and the first row of each
// ends with the length of its name and the name.
type seriesCodec struct {
	names   interner // spares making a region's name for each title
	regions []string
	numbers map[string]int
}

func appendRow(b []byte, days catalog.Day, region int, v catalog.Views) []byte {
	for _, field := range [...]uint64{uint64(days), uint64(region), uint64(v.Resolution), uint64(v.Count)} {
		b = binary.AppendUvarint(b, field)
	}
	return b
}

// cutRow undoes [appendRow]. It leaves the days in v.Day.
func cutRow(b []byte) (v catalog.Views, region uint64, rest []byte, ok bool) {
	var fields [4]uint64
	for i := range fields {
		field, n := binary.Uvarint(b)
		if n <= 0 {
			return v, 0, nil, false
		}
		fields[i], b = field, b[n:]
	}
	return catalog.Views{Day: catalog.Day(fields[0]), Resolution: catalog.Resolution(fields[2]), Count: int64(fields[3])}, fields[1], b, true
}

func (c *seriesCodec) encode(record []byte, rows []catalog.Views) []byte {
	if clear(c.numbers); c.numbers == nil {
		c.numbers = map[string]int{}
	}
	var day catalog.Day
	for _, v := range rows {
		number, named := c.numbers[v.Region]
		if !named {
			number = len(c.numbers)
			c.numbers[v.Region] = number
		}
		record, day = appendRow(record, v.Day-day, number, v), v.Day
		if !named {
			record = append(binary.AppendUvarint(record, uint64(len(v.Region))), v.Region...)
		}
	}
	return record
}

func (c *seriesCodec) decode(rows []catalog.Views, titleID string, record []byte) ([]catalog.Views, error) {
	c.regions = c.regions[:0]
	var day catalog.Day
	for len(record) > 0 {
		v, region, rest, ok := cutRow(record)
		if !ok || region > uint64(len(c.regions)) {
			return nil, errDamaged
		}
		if region == uint64(len(c.regions)) {
			size, n := binary.Uvarint(rest)
			if n <= 0 || size > uint64(len(rest)-n) {
				return nil, errDamaged
			}
			number := c.names.number(string(rest[n:][:size]))
			c.regions, rest = append(c.regions, c.names.ids[number]), rest[n:][size:]
		}
		day += v.Day
		v.TitleID, v.Day, v.Region = titleID, day, c.regions[region]
		rows, record = append(rows, v), rest
	}
	return rows, nil
}

// overlay appends two sorted series to merged. Where both have a row, it takes the newer one's.
func overlay(merged, older, newer []catalog.Views, count *Count) []catalog.Views {
	for _, v := range newer {
		i, found := slices.BinarySearchFunc(older, v, compareViews)
		count.settle(found, found && older[i].Count == v.Count)
		merged = append(append(merged, older[:i]...), v)
		if older = older[i:]; found {
			older = older[1:]
		}
	}
	return append(merged, older...)
}
