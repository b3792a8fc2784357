package accesslog

import (
	"bufio"
	"bytes"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// plainText undoes what other systems do to a log that passes through them. It decodes
// the UTF-16 that PowerShell writes, and has every line end with "\n".
func plainText(data *bufio.Reader) *bufio.Reader {
	var steps transform.Transformer = &lineEnds{}
	if mark, _ := data.Peek(2); string(mark) == "\xff\xfe" || string(mark) == "\xfe\xff" { // A later read meets any error again.
		steps = transform.Chain(unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder(), steps)
	}
	return bufio.NewReaderSize(transform.NewReader(data, steps), maxLineBytes)
}

// lineEnds rewrites "\r\n", "\r" and the doubly translated "\r\r\n" as "\n".
type lineEnds struct{ afterReturn bool }

func (l *lineEnds) Reset() { l.afterReturn = false }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	if !l.afterReturn && len(src) <= len(dst) && bytes.IndexByte(src, '\r') < 0 {
		return copy(dst, src), len(src), nil
	}
	for i, b := range src {
		if written == len(dst) {
			return written, i, transform.ErrShortDst
		}
		if endsLine := b == '\r' || b == '\n'; !endsLine {
			dst[written] = b
			written++
		} else if !l.afterReturn {
			dst[written] = '\n'
			written++
		}
		l.afterReturn = b == '\r'
	}
	return written, len(src), nil
}
