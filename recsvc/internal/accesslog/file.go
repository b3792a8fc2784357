package accesslog

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

const (
	// maxLineBytes is four times the longest request line that nginx takes by default.
	maxLineBytes = 32 << 10
	// openingLines is how many lines tell one log from every other.
	openingLines = 16
)

var errLongLine = errors.New("it is longer than 32 KiB")

// A line is one that is not blank. It holds a request unless it has a fault.
type line struct {
	request
	fault error
	// number counts from 1, and counts blank lines too.
	number int64
}

// A logFile gives the lines of one file, gzipped or not.
type logFile struct {
	path string
	disk *os.File
	text *bufio.Reader
	// horizon is the latest time that a line may have.
	horizon time.Time

	// checksums has that of the first line, of the first two, and so on through the opening.
	checksums []string
	// ahead holds the lines that have been read and not yet taken. It is empty only at the end.
	ahead []line
	ended bool

	lines, requests int64
	// previous is the last line that held a request, and firstFault the first that did not.
	previous   request
	firstFault *line
	// torn says that the last line was still being written, and was left for a later import.
	torn bool
}

// openLog reads a file's opening. It tells progress of each read from the disk.
func openLog(path string, horizon time.Time, progress io.Writer) (*logFile, error) {
	disk, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &logFile{path: path, disk: disk, horizon: horizon}
	if err := f.readOpening(io.TeeReader(disk, progress)); err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func (f *logFile) close() { _ = f.disk.Close() } // It was only read.

func (f *logFile) readOpening(data io.Reader) error {
	f.text = bufio.NewReaderSize(data, maxLineBytes)
	if magic, _ := f.text.Peek(2); bytes.Equal(magic, []byte{0x1f, 0x8b}) { // A later read meets any error again.
		unzipped, err := gzip.NewReader(f.text)
		if err != nil {
			return f.unreadable(err)
		}
		f.text = bufio.NewReaderSize(unzipped, maxLineBytes)
	}
	f.text = plainText(f.text)
	// The checksum is of what the lines say, so a line that gains its ending or a last field keeps it.
	sum := sha256.New()
	for len(f.ahead) < openingLines {
		if err := f.readAhead(); err != nil || f.ended {
			return err
		}
		l := f.ahead[len(f.ahead)-1]
		fmt.Fprintf(sum, "%q %q %d %q %d %d %d\n", l.address, l.agent, l.time.Unix(), l.target, l.status, l.bytes, l.cache)
		f.checksums = append(f.checksums, hex.EncodeToString(sum.Sum(nil)[:8]))
	}
	return nil
}

// take returns the next line, of which there must be one.
func (f *logFile) take() (line, error) {
	next := f.ahead[0]
	f.ahead = f.ahead[:copy(f.ahead, f.ahead[1:])]
	if len(f.ahead) > 0 || f.ended {
		return next, nil
	}
	return next, f.readAhead()
}

// readAhead adds a line to f.ahead, or ends the file.
func (f *logFile) readAhead() error {
	for {
		text, err := f.readLine()
		isLast := errors.Is(err, io.EOF)
		if err != nil && !isLast && !errors.Is(err, errLongLine) {
			return f.unreadable(err)
		}
		f.lines++
		l := line{number: f.lines, fault: errLongLine}
		if text != "" {
			l.request, l.fault = f.parse(text)
		} else if isLast {
			return f.end()
		} else if err == nil {
			continue
		}
		if l.fault != nil && f.firstFault == nil {
			f.firstFault = new(l)
		}
		if isLast && f.isTorn(l) {
			f.torn = true
			return f.end()
		}
		if l.fault == nil {
			f.previous = l.request
			f.requests++
		} else {
			l.request = request{time: f.previous.time} // It keeps its place among other files' lines.
		}
		f.ahead = append(f.ahead, l)
		return nil
	}
}

// readLine returns a line without the space around it. The error is [io.EOF] if no line break ends it.
func (f *logFile) readLine() (string, error) {
	text, err := f.text.ReadSlice('\n')
	if !errors.Is(err, bufio.ErrBufferFull) {
		// A log that is truncated under its writer begins with zeros, and an editor may add a byte order mark.
		return strings.Trim(string(text), " \t\n\x00\ufeff"), err
	}
	for errors.Is(err, bufio.ErrBufferFull) {
		_, err = f.text.ReadSlice('\n')
	}
	if err == nil || errors.Is(err, io.EOF) {
		err = errLongLine
	}
	return "", err
}

func (f *logFile) parse(text string) (request, error) {
	r, err := parseRequest(text)
	switch {
	case err != nil:
		return r, err
	case r.time.After(f.horizon):
		return r, errFuture
	case catalog.DayOf(r.time) <= 0:
		return r, errTime
	}
	return r, nil
}

// isTorn judges a last line that no line break ends. It is whole if it has what the line before it had.
func (f *logFile) isTorn(last line) bool {
	lacksAgent := f.previous.agent != "" && last.agent == ""
	lacksCacheStatus := f.previous.cache != cacheUnstated && last.cache == cacheUnstated
	isCut := last.fault != nil && !errors.Is(last.fault, errArray)
	return isCut || lacksAgent || lacksCacheStatus
}

// end refuses a file that has whole lines, and no request among them.
func (f *logFile) end() error {
	f.ended = true
	if f.requests > 0 || f.firstFault == nil || f.isOnlyTorn() {
		return nil
	}
	return fmt.Errorf("%s:%d: this is not an access log, since no line can be read: %w", f.path, f.firstFault.number, f.firstFault.fault)
}

// isOnlyTorn reports whether a file that has ended has no fault but that of its torn last line.
func (f *logFile) isOnlyTorn() bool {
	return f.torn && (f.firstFault == nil || f.firstFault.number == f.lines)
}

func (f *logFile) unreadable(cause error) error {
	if errors.Is(cause, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s: the gzip archive is cut short", f.path)
	}
	return fmt.Errorf("%s: %w", f.path, cause)
}
