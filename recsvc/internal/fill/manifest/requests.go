package manifest

import (
	"fmt"
	"net/url"
	"strings"
)

// A day of two-second segments in five tracks fits within these limits.
const (
	maxRequests     = 250_000
	maxTotalBytes   = 64 << 20
	maxAddressBytes = 8 << 10 // nginx's default limit on a request line
)

var (
	errTooMany     = fmt.Errorf("the manifest expands to more than %d requests", maxRequests)
	errTooLarge    = fmt.Errorf("the manifest expands to more than %d MiB of addresses", maxTotalBytes>>20)
	errLongAddress = fmt.Errorf("an address is longer than %d bytes", maxAddressBytes)
)

// requests collects distinct resources. Repeats count against the limits too,
// so that these bound the work as well as the result.
type requests struct {
	resources    []Resource
	seen         map[request]int // the index in resources
	count, bytes int
	// shared says that what is now being added is [Resource.Shared].
	shared bool
}

type request struct{ address, byteRange string }

func newRequests() *requests { return &requests{seen: map[request]int{}} }

// expect fails if n more requests would be too many.
func (l *requests) expect(n uint64) error {
	if n > uint64(maxRequests-l.count) {
		return errTooMany
	}
	return nil
}

// spend counts n bytes of addresses against the limit.
func (l *requests) spend(n int) error {
	if l.bytes += n; l.bytes > maxTotalBytes {
		return errTooLarge
	}
	return nil
}

// resolve returns the address that ref names from base.
func (l *requests) resolve(base *url.URL, ref string) (*url.URL, error) {
	size := len(base.Host) + len(spelledPath(base)) + len(base.RawQuery) + len(ref)
	if size > maxAddressBytes {
		return nil, errLongAddress
	}
	if err := l.spend(size); err != nil {
		return nil, err
	}
	u, err := Resolve(base, strings.TrimSpace(ref))
	if err != nil {
		return nil, fmt.Errorf("%.80q is not an address: %w", ref, err)
	}
	return u, nil
}

// add lists the resource at ref, with the other fields of r.
func (l *requests) add(base *url.URL, ref string, r Resource) error {
	return l.addWithQuery(base, ref, "", r)
}

// addWithQuery is like add, and puts a query after any that the address has.
func (l *requests) addWithQuery(base *url.URL, ref, query string, r Resource) (err error) {
	if err := l.expect(1); err != nil {
		return err
	}
	l.count++
	if r.URL, err = l.resolve(base, ref); err != nil {
		return err
	}
	if r.URL.Scheme == "data" { // The content is in the manifest itself.
		return nil
	}
	if err := l.spend(len(query)); err != nil {
		return err
	}
	r.URL.RawQuery = joinQueries(r.URL.RawQuery, query)
	key := request{address: r.URL.String(), byteRange: r.Range}
	if i, seen := l.seen[key]; seen {
		l.resources[i].Optional = l.resources[i].Optional && r.Optional
		return nil
	}
	r.Shared = l.shared
	l.seen[key] = len(l.resources)
	l.resources = append(l.resources, r)
	return nil
}

// substitute replaces each open+name+end in a template by value(name).
func (l *requests) substitute(template, open, end string, value func(name string) (string, error)) (string, error) {
	if err := l.spend(len(template)); err != nil {
		return "", err
	}
	var address strings.Builder
	for rest := template; ; {
		text, after, found := strings.Cut(rest, open)
		address.WriteString(text)
		if !found {
			return address.String(), nil
		}
		name, after, found := strings.Cut(after, end)
		if !found {
			return "", fmt.Errorf("%.80q has a %s that is not closed", template, open)
		}
		text, err := value(name)
		if err != nil {
			return "", fmt.Errorf("%.80q: %w", template, err)
		}
		if address.Len()+len(text) > maxAddressBytes {
			return "", errLongAddress
		}
		address.WriteString(text)
		rest = after
	}
}
