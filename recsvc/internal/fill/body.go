package fill

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

const (
	// sniffBytes is how much of a file is searched for the start of a manifest.
	sniffBytes = 64 << 10
	// maxEncodings is how many times over a manifest may be compressed.
	maxEncodings = 2
)

var errLargeManifest = fmt.Errorf("the manifest has more than %d bytes", manifest.MaxBytes)

// manifestStart matches an HLS playlist, or XML whose root is that of DASH or Smooth Streaming.
var manifestStart = regexp.MustCompile(`(?s)^\s*(#EXTM3U|((<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)\s*)*<([\w.-]+:)?(MPD|SmoothStreamingMedia)[\s>])`)

// open decodes the body of a manifest, and drops any other. A file that neither its
// name nor its type shows to be a manifest is known by its first bytes.
func (a *answer) open() error {
	text, err := decode(a.body, a.header)
	a.body = nil
	if a.manifest = a.manifest || startsAsManifest(text); !a.manifest {
		return nil
	}
	if a.size > manifest.MaxBytes || len(text) > manifest.MaxBytes {
		return errLargeManifest
	}
	a.body = text
	return err
}

func startsAsManifest(body []byte) bool {
	// A character that the cut has split spoils only the end.
	start, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), body[:min(len(body), sniffBytes)])
	return manifestStart.Match(start)
}

// decode undoes Content-Encoding. It stops one byte past the size of the largest
// manifest, and returns with an error what it could read.
func decode(body []byte, header http.Header) ([]byte, error) {
	encodings := listedValues(header, "Content-Encoding")
	if len(encodings) > maxEncodings {
		return nil, fmt.Errorf("the manifest is encoded more than %d times", maxEncodings)
	}
	for _, encoding := range slices.Backward(encodings) {
		reader, err := decoder(strings.ToLower(encoding), bytes.NewReader(body))
		if err == nil {
			body, err = io.ReadAll(io.LimitReader(reader, manifest.MaxBytes+1))
			_ = reader.Close() // Reading has reported any fault.
		}
		if err != nil {
			return body, fmt.Errorf("cannot undo the manifest's Content-Encoding %.32q: %w", encoding, err)
		}
	}
	return body, nil
}

// decoder knows the encodings that browsers accept.
func decoder(encoding string, body io.Reader) (io.ReadCloser, error) {
	switch encoding {
	case "identity":
		return io.NopCloser(body), nil
	case "gzip", "x-gzip":
		return gzip.NewReader(body)
	case "deflate":
		return zlib.NewReader(body)
	case "br":
		return io.NopCloser(brotli.NewReader(body)), nil
	case "zstd":
		reader, err := zstd.NewReader(body, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(manifest.MaxBytes))
		if err != nil {
			return nil, err
		}
		return reader.IOReadCloser(), nil
	}
	return nil, errUnknownEncoding
}

var errUnknownEncoding = errors.New("it is not gzip, deflate, br or zstd")
