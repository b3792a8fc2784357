package plans

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"

	"github.com/recsvc/recsvc/joint/reactive"
)

// StoredSuccessors has each title's successors. A plan has millions, which would take seconds to read as
// JSON numbers. So they are one string: varints in base64, with each row's length and then each title and its users.
type StoredSuccessors [][]reactive.Successor

var errDamagedSuccessors = errors.New("the successors are cut short or changed")

// MarshalText implements [encoding.TextMarshaler].
func (s StoredSuccessors) MarshalText() ([]byte, error) {
	var packed []byte
	for _, row := range s {
		packed = binary.AppendUvarint(packed, uint64(len(row)))
		for _, next := range row {
			packed = binary.AppendUvarint(packed, uint64(next.Title))
			packed = binary.AppendUvarint(packed, uint64(next.Users))
		}
	}
	return base64.StdEncoding.AppendEncode(nil, packed), nil
}

// UnmarshalJSON also reads the arrays that a store of format 1 has.
func (s *StoredSuccessors) UnmarshalJSON(text []byte) error {
	if text[0] != '"' {
		return s.readArrays(text)
	}
	packed, err := base64.StdEncoding.AppendDecode(nil, text[1:len(text)-1])
	if err != nil {
		return errDamagedSuccessors
	}
	numbers := varints{rest: packed}
	for *s = nil; len(numbers.rest) > 0; {
		row := make([]reactive.Successor, numbers.next(len(numbers.rest)))
		for i := range row {
			row[i] = reactive.Successor{Title: numbers.next(math.MaxInt32), Users: numbers.next(math.MaxInt32)}
		}
		*s = append(*s, row)
	}
	return numbers.err
}

func (s *StoredSuccessors) readArrays(text []byte) error {
	var rows [][][2]int32
	if err := json.Unmarshal(text, &rows); err != nil {
		return err
	}
	*s = make(StoredSuccessors, len(rows))
	for title, row := range rows {
		for _, pair := range row {
			(*s)[title] = append((*s)[title], reactive.Successor{Title: pair[0], Users: pair[1]})
		}
	}
	return nil
}

// varints reads numbers in turn. One that is cut short or too large sets err, and ends them.
type varints struct {
	rest []byte
	err  error
}

func (v *varints) next(most int) int32 {
	number, size := binary.Uvarint(v.rest)
	if size <= 0 || number > uint64(most) {
		*v = varints{err: errDamagedSuccessors}
		return 0
	}
	v.rest = v.rest[size:]
	return int32(number)
}
