package fill

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	maxHeaders     = 32
	maxHeaderBytes = 8 << 10
)

// reservedHeaders say which bytes are asked for, or how they travel. The fill decides both.
var reservedHeaders = []string{
	"Connection", "Content-Length", "Expect", "Host", "If-Match", "If-Modified-Since", "If-None-Match", "If-Range",
	"If-Unmodified-Since", "Keep-Alive", "Proxy-Connection", "Range", "Te", "Trailer", "Transfer-Encoding", "Upgrade",
}

// checkHeaders names a faulty line by its number and never quotes it, since it may hold a secret.
func checkHeaders(lines []string) error {
	if len(lines) > maxHeaders {
		return refusal.Invalid("headers", "has %d entries, and may have %d", len(lines), maxHeaders)
	}
	for i, line := range lines {
		name, value, hasColon := strings.Cut(line, ":")
		name = http.CanonicalHeaderKey(name)
		switch {
		case !hasColon || !isToken(name) || strings.TrimSpace(value) == "":
			return refusal.Invalid("headers", "number %d is not a name, a colon and a value, such as Origin: https://app.example", i+1)
		case strings.ContainsFunc(value, unicode.IsControl):
			return refusal.Invalid("headers", "number %d holds a line break or another control character", i+1)
		case len(line) > maxHeaderBytes:
			return refusal.Invalid("headers", "number %d has more than %d bytes", i+1, maxHeaderBytes)
		case slices.Contains(reservedHeaders, name):
			return refusal.Invalid("headers", "number %d is %s, which the fill decides itself", i+1, name)
		}
	}
	return nil
}

// isToken reports whether text may be a header's name (RFC 9110, section 5.6.2).
func isToken(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r)
	})
}

// playerHeaders returns the Headers of options that have passed [Options.Check].
func (o Options) playerHeaders() http.Header {
	header := http.Header{}
	for _, line := range o.Headers {
		name, value, _ := strings.Cut(line, ":")
		header.Add(name, strings.TrimSpace(value))
	}
	return header
}

// signed returns a copy of the players' headers with the [accesslog.Signature] in one of the two that
// the combined log format records. It alters a header that was given only if both were.
func signed(players http.Header) http.Header {
	header := players.Clone()
	switch agent := header.Get("User-Agent"); {
	case agent == "":
		header.Set("User-Agent", accesslog.Signature)
	case header.Get("Referer") == "":
		header.Set("Referer", accesslog.Signature)
	default:
		header.Set("User-Agent", agent+" "+accesslog.Signature)
	}
	return header
}

// headersDigest stands for the headers in a record, which must not hold their values.
// It is empty if there are none.
func (o Options) headersDigest() string {
	if len(o.Headers) == 0 {
		return ""
	}
	return digestOf(fmt.Sprintf("%q", o.playerHeaders()))
}

// headerWarnings says why players might miss, or be unable to read, an answer that the fill has confirmed.
func headerWarnings(sent, received http.Header) (warnings []string) {
	for _, name := range listedValues(received, "Vary") {
		name = http.CanonicalHeaderKey(name)
		if sent.Get(name) == "" && isToken(name) && !slices.Contains(reservedHeaders, name) {
			warnings = append(warnings, fmt.Sprintf("an answer has Vary: %.64s, a header that the fill was not given; players that send it will miss", name))
		}
	}
	if sent.Get("Origin") != "" && received.Get("Access-Control-Allow-Origin") == "" {
		warnings = append(warnings, "an answer has no Access-Control-Allow-Origin, though Origin was sent; web players on another origin cannot read it")
	}
	return warnings
}

// listedValues returns the entries of a header that is a list with commas.
func listedValues(header http.Header, name string) (entries []string) {
	for entry := range strings.SplitSeq(strings.Join(header.Values(name), ","), ",") {
		if entry = strings.TrimSpace(entry); entry != "" {
			entries = append(entries, entry)
		}
	}
	return entries
}
