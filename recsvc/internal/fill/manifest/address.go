package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// Browsers escape these characters, besides controls, spaces and all that is not ASCII.
const (
	escapedInPath  = "\"<>^`{|}"
	escapedInQuery = `"<>'`
)

var (
	schemePattern = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]*:`)
	lineBreaks    = strings.NewReplacer("\t", "", "\n", "", "\r", "")
)

// Resolve returns the address that a browser asks for when it finds ref in a
// document at base, by the WHATWG URL standard (https://url.spec.whatwg.org).
// A cache keys on the spelling, and net/url spells differently: it turns "(a b)"
// into "%28a%20b%29", where a browser sends "(a%20b)".
//
// The result has no fragment, and its RawPath is the browser's spelling. Send
// it through [Verbatim].
func Resolve(base *url.URL, ref string) (*url.URL, error) {
	ref = strings.TrimFunc(ref, func(r rune) bool { return r <= ' ' })
	ref, _, _ = strings.Cut(lineBreaks.Replace(ref), "#")
	prefix := schemePattern.FindString(ref)
	scheme := cmp.Or(strings.ToLower(strings.TrimSuffix(prefix, ":")), base.Scheme)
	ref = ref[len(prefix):]
	if scheme != "http" && scheme != "https" {
		return &url.URL{Scheme: scheme, Opaque: ref}, nil
	}
	path, query, hasQuery := strings.Cut(ref, "?")
	path = strings.ReplaceAll(path, `\`, "/")
	address := &url.URL{Scheme: scheme, Host: base.Host}
	var err error
	switch basePath := spelledPath(base); {
	case scheme != base.Scheme || strings.HasPrefix(path, "//"):
		if address.Host, path, err = cutHost(path); err != nil {
			return nil, err
		}
	case path == "":
		path = basePath
		if !hasQuery {
			query, hasQuery = base.RawQuery, base.ForceQuery
		}
	case path[0] != '/':
		path = basePath[:strings.LastIndex(basePath, "/")+1] + path
	}
	address.RawPath = withoutDotSegments(escape(path, escapedInPath))
	if address.Path, err = url.PathUnescape(address.RawPath); err != nil {
		address.Path = address.RawPath // Browsers leave a stray % as it is.
	}
	address.RawQuery = escape(query, escapedInQuery)
	address.ForceQuery = hasQuery && query == ""
	return address, nil
}

// Verbatim returns a result of [Resolve] in the form that net/http sends
// without escaping it again.
func Verbatim(address *url.URL) *url.URL {
	sent := *address
	// An opaque part that begins with two slashes would be taken for a host.
	if path := spelledPath(address); path != address.EscapedPath() && !strings.HasPrefix(path, "//") {
		sent.Opaque = path
	}
	return &sent
}

func spelledPath(address *url.URL) string {
	if address.RawPath != "" {
		return address.RawPath
	}
	return address.EscapedPath()
}

// cutHost splits "//host/path". Browsers accept any number of slashes before the host.
func cutHost(text string) (host, path string, err error) {
	authority, path, _ := strings.Cut(strings.TrimLeft(text, "/"), "/")
	parsed, err := url.Parse("http://" + authority)
	if err != nil {
		return "", "", errors.Unwrap(err)
	}
	if parsed.Host == "" {
		return "", "", errors.New("it has no host")
	}
	return parsed.Host, "/" + path, nil
}

// escape percent-encodes controls, spaces, all that is not ASCII, and the
// characters in also. What is escaped already stays as it is.
func escape(text, also string) string {
	var escaped strings.Builder
	escaped.Grow(len(text))
	for _, c := range []byte(text) {
		if c <= ' ' || c > '~' || strings.IndexByte(also, c) >= 0 {
			fmt.Fprintf(&escaped, "%%%02X", c)
		} else {
			escaped.WriteByte(c)
		}
	}
	return escaped.String()
}

// withoutDotSegments applies each "." and ".." of a path, even if it is escaped.
func withoutDotSegments(path string) string {
	segments := strings.Split(strings.TrimPrefix(path, "/"), "/")
	kept := make([]string, 0, len(segments))
	for i, segment := range segments {
		switch strings.ToLower(segment) {
		case "..", ".%2e", "%2e.", "%2e%2e":
			kept = kept[:max(len(kept)-1, 0)]
		case ".", "%2e":
		default:
			kept = append(kept, segment)
			continue
		}
		if i == len(segments)-1 { // The path names a folder.
			kept = append(kept, "")
		}
	}
	return "/" + strings.Join(kept, "/")
}
