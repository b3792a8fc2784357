package loaders

import (
	"errors"
	"io"
	"strings"
)

var (
	errOpenQuote  = errors.New("a quote opens here and is never closed")
	errLongQuote  = errors.New("a quote opens here and is not closed within the limit of 1 MiB")
	errAfterQuote = errors.New(`text follows a closing quote; inside quotes, write a quote as ""`)
)

// splitter cuts text into rows of cells, which are substrings of its chunks.
//
// It reads RFC 4180 as encoding/csv does. Beyond that, it allows spaces around
// a quoted cell, and takes a quote within an unquoted cell as text.
type splitter struct {
	more      func() (string, error) // the next chunk of whole lines
	separator string                 // one byte, if quoting is set
	quoting   bool

	rest  string // unread text
	lines int    // lines before rest
	line  int    // where the latest row began
	cells []string
	// searched counts the bytes that were scanned for rows whose quotes were at fault.
	searched int64
}

// next returns the cells of the next row, valid until the next call, or io.EOF.
func (s *splitter) next() (cells []string, err error) {
	for s.rest == "" {
		if s.rest, err = s.more(); err != nil {
			return nil, err
		}
	}
	s.line = s.lines + 1
	s.cells = s.cells[:0]
	if !s.quoting {
		return s.literalRow(), nil
	}
	text, separator, start := s.rest, s.separator[0], 0
	for i := 0; ; i++ {
		switch text[i] {
		case separator:
			s.cells = append(s.cells, text[start:i])
			start = i + 1
		case '\n':
			s.cells = append(s.cells, text[start:i])
			s.rest, s.lines = text[i+1:], s.line
			return s.cells, nil
		case '"':
			return s.quotedRow()
		}
	}
}

func (s *splitter) position() int { return s.line }

// skipLine returns the first line of a row whose quotes are at fault, and goes on after it.
func (s *splitter) skipLine() (line string) {
	line, s.rest, _ = strings.Cut(s.rest, "\n")
	s.lines = s.line
	return line
}

func (s *splitter) literalRow() []string {
	line, rest, _ := strings.Cut(s.rest, "\n")
	for more := true; more; {
		var cell string
		cell, line, more = strings.Cut(line, s.separator)
		s.cells = append(s.cells, cell)
	}
	s.rest, s.lines = rest, s.line
	return s.cells
}

// quotedRow reads a row that has a quote in it, and that may run on into later chunks.
func (s *splitter) quotedRow() ([]string, error) {
	for {
		length, err := s.cutQuoted()
		switch {
		case err == nil && length <= maxLineBytes+1:
			s.lines += strings.Count(s.rest[:length], "\n")
			s.rest = s.rest[length:]
			return s.cells, nil
		case errors.Is(err, errAfterQuote):
			s.searched += int64(length)
			return nil, lineError{s.line, err}
		case len(s.rest) > maxLineBytes:
			s.searched += int64(len(s.rest))
			return nil, lineError{s.line, errLongQuote}
		}
		chunk, err := s.more()
		if errors.Is(err, io.EOF) {
			s.searched += int64(len(s.rest))
			return nil, lineError{s.line, errOpenQuote}
		} else if err != nil {
			return nil, err
		}
		s.rest += chunk
	}
}

// cutQuoted fills s.cells from the start of s.rest, and returns the row's length.
// With errAfterQuote, that is the length up to the fault.
func (s *splitter) cutQuoted() (length int, err error) {
	s.cells = s.cells[:0]
	text, separator := s.rest, s.separator[0]
	for {
		var cell string
		if quoted, ok := strings.CutPrefix(trimSpaces(text), `"`); ok {
			if cell, text, ok = unquote(quoted); !ok {
				return 0, errOpenQuote
			}
			text = trimSpaces(text)
		} else {
			end := 0
			for text[end] != separator && text[end] != '\n' {
				end++
			}
			cell, text = text[:end], text[end:]
		}
		s.cells = append(s.cells, cell)
		switch text[0] {
		case separator:
			text = text[1:]
		case '\n':
			return len(s.rest) - len(text) + 1, nil
		default:
			return len(s.rest) - len(text), errAfterQuote
		}
	}
}

func trimSpaces(s string) string { return strings.TrimLeft(s, " ") }

// unquote reads a cell up to its closing quote.
func unquote(text string) (cell, rest string, closed bool) {
	for end := 0; ; end += 2 {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", "", false
		}
		if end += next; !strings.HasPrefix(text[end+1:], `"`) {
			return strings.ReplaceAll(text[:end], `""`, `"`), text[end+1:], true
		}
	}
}
