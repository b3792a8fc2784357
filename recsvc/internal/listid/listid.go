// Package listid writes and reads the id of a served list.
//
// Serving a list stores nothing, so the id itself says all that a later play needs to be
// measured by. It does not name the user: all who get a like list from one plan get the same id.
package listid

import (
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// List is what an id says.
type List struct {
	// Plan is the id of the plan that made the list. Stamp tells it from another service's plan of that id.
	Plan  uint64
	Stamp uint16
	// HeldBack says that the user was in the arm that gets plain lists.
	HeldBack bool
	// Continuing marks a list of titles to continue, which no plan can steer.
	Continuing bool
	// Site is the place of the list's home among the plan's sites, or -1 if no site was in reach.
	Site   int
	Device catalog.Resolution
	// Offset counts the items of earlier pages, and Length those of this one.
	Offset, Length int
	// Cached marks the items that counted as cached.
	Cached Marks
}

// mostItems is at least the length of any list.
const mostItems = 512

// Marks has a bit for each item of a list, from 0.
type Marks [mostItems / 8]byte

// Set marks an item.
func (m *Marks) Set(item int) { m[item/8] |= 1 << (item % 8) }

// Has reports whether an item is marked.
func (m *Marks) Has(item int) bool { return m[item/8]>>(item%8)&1 != 0 }

// Item returns the item, from 0, at the position that an app reports. That counts
// from 1, either within the list or, where only that fits, from the start of its first page.
func (l *List) Item(position int) (item int, ok bool) {
	if position > l.Length {
		position -= l.Offset
	}
	return position - 1, position >= 1 && position <= l.Length
}

// prefix names the format. It also keeps a spreadsheet from taking an id for a number or a formula.
const prefix = "L"

const (
	heldBackFlag = 1 << iota
	continuingFlag
)

var (
	encoding   = base64.RawURLEncoding.Strict()
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// String returns the id, which needs no escaping in JSON, in CSV or in an address.
func (l *List) String() string {
	var flags uint64
	if l.HeldBack {
		flags |= heldBackFlag
	}
	if l.Continuing {
		flags |= continuingFlag
	}
	data := make([]byte, 0, 48)
	for _, number := range [...]uint64{flags, l.Plan, uint64(l.Stamp), uint64(l.Site + 1), uint64(l.Device), uint64(l.Offset), uint64(l.Length)} {
		data = binary.AppendUvarint(data, number)
	}
	data = append(data, l.Cached[:(l.Length+7)/8]...)
	data = binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli))
	return string(encoding.AppendEncode(append(make([]byte, 0, 64), prefix...), data))
}

// Parse reads an id. It reports false for one that is damaged, or was not written by [List.String].
func Parse(id string) (l List, ok bool) {
	const longest, largestNumber = 160, 1 << 31
	text, ours := strings.CutPrefix(id, prefix)
	if !ours || len(id) > longest {
		return List{}, false
	}
	data, err := encoding.DecodeString(text)
	if err != nil {
		return List{}, false
	}
	var numbers [7]int
	for i := range numbers {
		number, n := binary.Uvarint(data)
		if n <= 0 || number >= largestNumber {
			return List{}, false
		}
		numbers[i], data = int(number), data[n:]
	}
	l = List{
		HeldBack: numbers[0]&heldBackFlag != 0, Continuing: numbers[0]&continuingFlag != 0,
		Plan: uint64(numbers[1]), Stamp: uint16(numbers[2]), Site: numbers[3] - 1,
		Device: catalog.Resolution(numbers[4]), Offset: numbers[5], Length: numbers[6],
	}
	if l.Length > mostItems || len(data) != (l.Length+7)/8+crc32.Size {
		return List{}, false
	}
	copy(l.Cached[:], data[:len(data)-crc32.Size])
	// Writing it again checks the checksum, and everything else.
	if l.String() != id {
		return List{}, false
	}
	return l, true
}

// Continues reports whether an id is that of a list to continue. It is far quicker than [Parse] for any other.
func Continues(id string) bool {
	const letters = 4 // They hold the first three bytes, of which the flags are the first.
	text, ours := strings.CutPrefix(id, prefix)
	if !ours || len(text) < letters {
		return false
	}
	var first [3]byte
	if _, err := encoding.Decode(first[:], []byte(text[:letters])); err != nil || first[0]&continuingFlag == 0 {
		return false
	}
	_, ok := Parse(id)
	return ok
}
