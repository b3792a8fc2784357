package store

import (
	"encoding/binary"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// A space is the first byte of a key.
type space byte

// These spaces hold no [collection]. Each collection names its own.
const (
	positionSpace space = 'c'
	fillSpace     space = 'f'
	headSpace     space = 'h'
	planSpace     space = 'p'
)

// hasGenerations reports whether the keys of a space belong to generations.
func (s space) hasGenerations() bool { return s == planSpace || collectionIn(s) != nil }

// A generation is a set of keys that becomes live all at once: one version of
// a collection, or one plan. A new store is at 0.
type generation struct {
	space  space
	number uint64
}

const prefixBytes = 1 + 8

func (g generation) prefix() []byte {
	const usualKeyBytes = 32
	return binary.BigEndian.AppendUint64(append(make([]byte, 0, usualKeyBytes), byte(g.space)), g.number)
}

func (g generation) next() generation { return generation{g.space, g.number + 1} }

func generationOf(key []byte) generation {
	return generation{space(key[0]), binary.BigEndian.Uint64(key[1:])}
}

const numberID, textID = 0, 1

// key returns the key of a title or a user. Keys sort as catalog.CompareIDs
// does: a number is its count of significant digits, those digits, and then its
// leading zeros.
func (g generation) key(id string) []byte {
	if !isNumber(id) {
		return append(append(g.prefix(), textID), id...)
	}
	digits := strings.TrimLeft(id, "0")
	key := binary.BigEndian.AppendUint16(append(g.prefix(), numberID), uint16(len(digits)))
	return append(append(key, digits...), id[:len(id)-len(digits)]...)
}

func isNumber(id string) bool {
	return !strings.ContainsFunc(id, func(r rune) bool { return r < '0' || r > '9' })
}

// runsWith returns, in order, the beginnings of the keys among which are those of all ids with a prefix.
func (g generation) runsWith(prefix string) (runs [][]byte) {
	switch {
	case !isNumber(prefix):
	case prefix == "" || prefix[0] == '0': // Leading zeros come last in a key.
		runs = append(runs, append(g.prefix(), numberID))
	default:
		for digits := len(prefix); digits <= catalog.MaxIDBytes; digits++ {
			runs = append(runs, append(binary.BigEndian.AppendUint16(append(g.prefix(), numberID), uint16(digits)), prefix...))
		}
	}
	return append(runs, append(append(g.prefix(), textID), prefix...))
}

// idOf undoes [generation.key].
func idOf(key []byte) string {
	kind, rest := key[prefixBytes], key[prefixBytes+1:]
	if kind == textID {
		return string(rest)
	}
	digits, rest := binary.BigEndian.Uint16(rest), rest[2:]
	return string(rest[digits:]) + string(rest[:digits])
}

// partKey returns the key of one record of a plan's part: record 0 is the
// part's size, and the others are its chunks.
func (g generation) partKey(name string, record int) []byte {
	key := append(binary.AppendUvarint(g.prefix(), uint64(len(name))), name...)
	return binary.BigEndian.AppendUint32(key, uint32(record))
}
