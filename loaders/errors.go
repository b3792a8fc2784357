package loaders

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
)

// lineError is a fault in the text of a file.
type lineError struct {
	line int
	err  error
}

func (e lineError) Error() string { return e.err.Error() }
func (e lineError) Unwrap() error { return e.err }

// unknownError says why a file is of no known kind.
type unknownError string

func (e unknownError) Error() string { return string(e) }

// at puts the path, and the line if there is one, before an error.
func at(path string, err error) error {
	if e, ok := errors.AsType[lineError](err); ok {
		return fmt.Errorf("%s:%d: %w", path, e.line, e.err)
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s: the archive is cut short: %w", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// quote makes a user's text safe and short enough for a one-line message.
func quote(s string) string {
	const most = 60
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most]) + "…"
	}
	return strconv.Quote(s)
}
