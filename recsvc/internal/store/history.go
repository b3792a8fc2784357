package store

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

var errDamaged = errors.New("the record is damaged")

// A verdict is a rating without its user and title.
type verdict struct {
	value float32
	time  int64
}

// replaces reports whether v, arriving later, takes the place of earlier.
func (v verdict) replaces(earlier verdict) bool { return v.time == 0 || v.time >= earlier.time }

// MostSecondsAhead is how far in the future a new rating may be dated. A day allows for a local time that is sent as UTC.
const MostSecondsAhead = 24 * 60 * 60

// correctsFuture reports whether v, arriving at now, takes the place of a rating with a
// later date, since that date has not come yet. It never does if now is 0.
func (v verdict) correctsFuture(earlier verdict, now int64) bool {
	const clockSkew = 60 // Within so many seconds, the senders' own order is believed.
	switch {
	case now == 0:
		return false
	case v.time == now, earlier.time > now+MostSecondsAhead:
		return true
	}
	isRecent := v.time >= now-clockSkew && v.time <= now+clockSkew
	return isRecent && earlier.time > now+clockSkew
}

const (
	// oddValue stands in for the count of half stars when a float32 follows.
	oddValue        = 0xff
	maxVerdictBytes = 1 + 4 + binary.MaxVarintLen64
)

func appendVerdict(b []byte, v verdict) []byte {
	if halves := byte(v.value * 2); halves != oddValue && float32(halves)/2 == v.value {
		b = append(b, halves)
	} else {
		b = binary.LittleEndian.AppendUint32(append(b, oddValue), math.Float32bits(v.value))
	}
	return binary.AppendUvarint(b, uint64(v.time))
}

// cutVerdict reads the verdict at the start of b.
func cutVerdict(b []byte) (v verdict, rest []byte, ok bool) {
	switch {
	case len(b) > 1 && b[0] != oddValue:
		v.value, b = float32(b[0])/2, b[1:]
	case len(b) > 5:
		v.value, b = math.Float32frombits(binary.LittleEndian.Uint32(b[1:])), b[5:]
	default:
		return verdict{}, nil, false
	}
	// The times from 1978 to 3058 take five bytes, and are worth a way without a loop.
	if len(b) >= 5 && b[0]&b[1]&b[2]&b[3]&^b[4] >= 0x80 {
		v.time = int64(b[0]&0x7f) | int64(b[1]&0x7f)<<7 | int64(b[2]&0x7f)<<14 | int64(b[3]&0x7f)<<21 | int64(b[4])<<28
		return v, b[5:], true
	}
	time, n := binary.Uvarint(b)
	v.time = int64(time)
	return v, b[max(n, 0):], n > 0
}

// appendRating adds a rating to a user's record, in which ratings follow one
// another in the order of their titles' ids. An id is 1 to 256 bytes long.
func appendRating(record []byte, titleID string, v verdict) []byte {
	return appendVerdict(append(append(record, byte(len(titleID)-1)), titleID...), v)
}

// cutRating reads the first rating of a record that is not empty.
func cutRating(record []byte) (titleID []byte, v verdict, rest []byte, ok bool) {
	end := int(record[0]) + 2
	if end > len(record) {
		return nil, verdict{}, nil, false
	}
	v, rest, ok = cutVerdict(record[end:])
	return record[1:end], v, rest, ok
}

// takeRating cuts from a record the ratings that come before a title, and then the title's own, if there is one.
func takeRating(record *[]byte, titleID string) (before []byte, v verdict, found bool, err error) {
	wanted, isShort := shortDecimal(titleID)
	whole, left := *record, *record
	for len(left) > 0 {
		id, own, rest, ok := cutRating(left)
		if !ok {
			return nil, verdict{}, false, errDamaged
		}
		var order int
		if value, ok := shortDecimal(id); ok && isShort {
			order = value - wanted
		} else {
			order = catalog.CompareIDs(string(id), titleID)
		}
		if order == 0 {
			*record = rest
			return whole[:len(whole)-len(left)], own, true, nil
		} else if order > 0 {
			break
		}
		left = rest
	}
	*record = left
	return whole[:len(whole)-len(left)], verdict{}, false, nil
}

// historyBuffers spares [decodeHistory] a guess at a history's length.
var historyBuffers = sync.Pool{New: func() any { return new(profiles.History) }}

// decodeHistory returns a record's ratings of the titles in c, and counts all of its ratings.
// A catalog numbers its titles in the record's order, so the result needs no sorting.
func decodeHistory(record []byte, c *catalog.Catalog) (known profiles.History, all int, err error) {
	buffer, _ := historyBuffers.Get().(*profiles.History)
	defer historyBuffers.Put(buffer)
	h := (*buffer)[:0]
	for ; len(record) > 0; all++ {
		titleID, v, rest, ok := cutRating(record)
		if !ok {
			return nil, 0, errDamaged
		}
		if title, ok := c.Find(string(titleID)); ok {
			h = append(h, profiles.Rated{Title: int32(title), Value: v.value, Time: v.time})
		}
		record = rest
	}
	*buffer = h
	return slices.Clip(append(profiles.History{}, h...)), all, nil
}
