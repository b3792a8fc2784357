package plans

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// A bundleScanner walks the JSON of a [Bundle]. encoding/json cannot do this
// job: it holds the whole of a string in memory, and a model is one string.
type bundleScanner struct {
	in *bufio.Reader
	// inString is set while the scanner, as a reader, has more of a value to give.
	inString bool
}

// scanBundle calls visit with the base64 of each part and each user. visit need not read all of it.
func scanBundle(stream io.Reader, visit func(section, name string, encoded io.Reader) error) error {
	s := &bundleScanner{in: bufio.NewReaderSize(stream, 64<<10)}
	return s.object(func(section string) error {
		if section != partsSection && section != usersSection {
			return fmt.Errorf("%.64q is not one of its fields", section)
		}
		return s.object(func(name string) (err error) {
			if s.inString, err = s.open('"'); err != nil {
				return err
			}
			if err := visit(section, name, s); err != nil {
				return err
			}
			_, err = io.Copy(io.Discard, s)
			return err
		})
	})
}

// object reads an object or null. member is called at the start of each value, and must read it.
func (s *bundleScanner) object(member func(name string) error) error {
	if opened, err := s.open('{'); err != nil || !opened {
		return err
	}
	mark, err := s.expect(`"}`)
	for err == nil && mark != '}' {
		if err := s.member(member); err != nil {
			return err
		}
		if mark, err = s.expect(",}"); err == nil && mark == ',' {
			mark, err = s.expect(`"`)
		}
	}
	return err
}

// member reads a name whose opening quote has been read, and has value read what follows the colon.
func (s *bundleScanner) member(value func(name string) error) error {
	const longestName = 6*catalog.MaxIDBytes + len(`""`) // An escape takes up to six bytes.
	quoted := []byte{'"'}
	for escaped, closed := false, false; !closed; {
		next, err := s.in.ReadByte()
		if err != nil {
			return endedEarly(err)
		}
		if quoted = append(quoted, next); len(quoted) > longestName {
			return errors.New("a name in it is too long")
		}
		closed = next == '"' && !escaped
		escaped = next == '\\' && !escaped
	}
	var name string
	if err := json.Unmarshal(quoted, &name); err != nil {
		return err
	}
	if _, err := s.expect(":"); err != nil {
		return err
	}
	return value(name)
}

// open reads the mark that opens a value, or else the whole of a null.
func (s *bundleScanner) open(opener byte) (opened bool, err error) {
	mark, err := s.expect(string(opener) + "n")
	if err != nil || mark == opener {
		return err == nil, err
	}
	for _, letter := range "ull" {
		if _, err := s.expect(string(letter)); err != nil {
			return false, err
		}
	}
	return false, nil
}

// expect returns the next byte that is not space, which must be one of marks.
func (s *bundleScanner) expect(marks string) (byte, error) {
	for {
		next, err := s.in.ReadByte()
		switch {
		case err != nil:
			return 0, endedEarly(err)
		case strings.IndexByte(marks, next) >= 0:
			return next, nil
		case strings.IndexByte(" \t\r\n", next) < 0:
			return 0, fmt.Errorf("it has %q where %q belongs", next, marks[0])
		}
	}
}

// Read gives the text of the current string, up to its closing quote. Base64 needs no escapes.
func (s *bundleScanner) Read(p []byte) (int, error) {
	if !s.inString {
		return 0, io.EOF
	}
	if _, err := s.in.Peek(1); err != nil {
		return 0, endedEarly(err)
	}
	ahead, _ := s.in.Peek(min(len(p), s.in.Buffered())) // These bytes are in the buffer.
	text, _, closed := bytes.Cut(ahead, []byte{'"'})
	length := copy(p, text)
	used := length
	if closed {
		s.inString = false
		used++
	}
	_, err := s.in.Discard(used)
	return length, err
}

func endedEarly(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New("it ends in the middle")
	}
	return err
}
