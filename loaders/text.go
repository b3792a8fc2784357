package loaders

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	chunkBytes   = 64 << 10
	maxLineBytes = 1 << 20
	byteOrder    = "\ufeff"
)

var (
	errLongLine = errors.New("the line is longer than the limit of 1 MiB")
	errBinary   = errors.New("this is not text: it holds a zero byte")
	errEncoding = errors.New("the text is neither UTF-8 nor Windows-1252; save the file as UTF-8")
	errMixed    = errors.New("the line mixes UTF-8 with bytes that are not; correct it, and save the file as UTF-8")
)

// text is the one place where bytes become text. It hands out a file in chunks
// of whole lines of UTF-8, in which every line ends with "\n".
type text struct {
	source  io.Reader
	chunk   int    // bytes to read at a time
	pending []byte // read, but not yet handed out
	lines   int    // handed out
	size    int64  // bytes handed out
	ended   bool
	legacy  bool // some line was read as Windows-1252
}

func newText(r io.Reader) *text {
	buffered := bufio.NewReader(r)
	t := &text{source: buffered, chunk: chunkBytes}
	head, _ := buffered.Peek(4) // An error shows again at the next read.
	if wide := wideEncoding(head); wide != nil {
		t.source = wide.NewDecoder().Reader(buffered)
	}
	return t
}

// wideEncoding knows UTF-16 and UTF-32 by a byte-order mark, or UTF-16 by the
// zero bytes of its first two characters.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}
	switch h := string(head); {
	case h == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case h == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case h[:2] == "\xff\xfe", h[0] != 0 && h[1] == 0 && h[2] != 0 && h[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case h[:2] == "\xfe\xff", h[0] == 0 && h[1] != 0 && h[2] == 0 && h[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// next returns the next chunk, or io.EOF.
func (t *text) next() (string, error) {
	for !t.ended {
		if err := t.fill(); err != nil {
			return "", err
		}
		if len(t.pending) > maxLineBytes && !bytes.ContainsAny(t.pending[:maxLineBytes+1], "\r\n") {
			return "", lineError{t.lines + 1, errLongLine}
		}
		if end := t.wholeLines(); end > 0 {
			chunk, err := t.decode(unifyLineEnds(t.pending[:end]))
			t.pending = t.pending[:copy(t.pending, t.pending[end:])]
			t.size += int64(len(chunk))
			return chunk, err
		}
	}
	return "", io.EOF
}

// fill reads another chunk's worth of bytes. It does not use io.ReadFull, which
// reports a short last read just as gzip reports a file that was cut short.
func (t *text) fill() error {
	want := len(t.pending) + t.chunk
	t.pending = slices.Grow(t.pending, t.chunk+1)
	for len(t.pending) < want {
		n, err := t.source.Read(t.pending[len(t.pending):want])
		t.pending = t.pending[:len(t.pending)+n]
		if errors.Is(err, io.EOF) {
			t.ended = true
			t.pending = bytes.TrimRight(t.pending, "\x1a") // the end-of-file mark of DOS
			if len(t.pending) > 0 && t.pending[len(t.pending)-1] != '\n' {
				t.pending = append(t.pending, '\n')
			}
			return nil
		} else if err != nil {
			return err
		}
	}
	return nil
}

// wholeLines returns the length of the pending lines whose ends are certain:
// the last two "\r" may be the start of a longer line end, even before DOS's mark.
func (t *text) wholeLines() int {
	certain := bytes.TrimRight(t.pending, "\x1a")
	certain = bytes.TrimSuffix(bytes.TrimSuffix(certain, []byte("\r")), []byte("\r"))
	return bytes.LastIndexAny(certain, "\r\n") + 1
}

// unifyLineEnds rewrites "\r\n", "\r" and the doubly translated "\r\r\n" as "\n", in place.
func unifyLineEnds(b []byte) []byte {
	out := b[:0]
	for {
		line, rest, found := bytes.Cut(b, []byte("\r"))
		out = append(out, line...)
		if !found {
			return out
		}
		out = append(out, '\n')
		if b, found = bytes.CutPrefix(rest, []byte("\n")); !found {
			b = bytes.TrimPrefix(rest, []byte("\r\n"))
		}
	}
}

// decode chooses the encoding line by line, so it does not matter how late the
// first accent comes, or that files of two encodings were joined.
func (t *text) decode(chunk []byte) (string, error) {
	if bytes.Contains(chunk, []byte(byteOrder)) {
		chunk = bytes.ReplaceAll(chunk, []byte(byteOrder), nil)
	}
	if utf8.Valid(chunk) && bytes.IndexByte(chunk, 0) < 0 {
		t.lines += bytes.Count(chunk, []byte("\n"))
		return string(chunk), nil
	}
	var decoded strings.Builder
	decoded.Grow(len(chunk))
	for line := range bytes.Lines(chunk) {
		t.lines++
		switch {
		case bytes.IndexByte(line, 0) >= 0:
			return "", lineError{t.lines, errBinary}
		case utf8.Valid(line):
			decoded.Write(line)
		case hasUTF8Accent(line):
			return "", lineError{t.lines, errMixed}
		case !isWestern(line):
			return "", lineError{t.lines, errEncoding}
		default:
			t.legacy = true
			for _, b := range line {
				decoded.WriteRune(charmap.Windows1252.DecodeByte(b))
			}
		}
	}
	return decoded.String(), nil
}

// hasUTF8Accent reports a Western letter or mark in UTF-8, which Windows-1252 would garble.
func hasUTF8Accent(line []byte) bool {
	return bytes.ContainsFunc(line, func(r rune) bool { return r >= 'À' && r <= 'ÿ' || r >= '‐' && r <= '…' })
}

// isWestern reports whether a line is likely to be Windows-1252. Other scripts
// show as bytes that it lacks, or as whole words of accented letters.
func isWestern(line []byte) bool {
	const longestRun = 4
	run := 0
	for _, b := range line {
		if b < utf8.RuneSelf {
			run = 0
		} else if run++; run > longestRun || charmap.Windows1252.DecodeByte(b) == utf8.RuneError {
			return false
		}
	}
	return true
}
