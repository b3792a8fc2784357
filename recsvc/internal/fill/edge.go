package fill

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

const (
	dialTimeout = 5 * time.Second
	// maxSilences is how many renditions in a row may get no answer from a server that takes connections.
	maxSilences = 3
)

var (
	errForeign = errors.New("refused, since it is neither the server nor the site's host")
	errSilent  = errors.New("no answer")
)

// An edge is the way to one server.
type edge struct {
	*run
	base *url.URL
	host string // the site's, if it has one
	// transport takes no proxy from the environment, and follows no redirect.
	transport *http.Transport
	silences  atomic.Int32
	// headers are those that players send.
	headers http.Header
	space   *space
}

func newEdge(r *run, s *server) (*edge, error) {
	base, err := url.Parse(s.url)
	if err != nil {
		return nil, fmt.Errorf("site %q: server %q: %w", s.site, s.name, err)
	}
	return &edge{run: r, base: base, host: s.host, headers: r.playerHeaders(), space: newSpace(s), transport: &http.Transport{
		DialContext:         (&net.Dialer{Timeout: dialTimeout}).DialContext,
		TLSClientConfig:     &tls.Config{ServerName: (&url.URL{Host: s.host}).Hostname(), MinVersion: tls.VersionTLS12},
		DisableCompression:  true, // Under Vary, each Accept-Encoding is an entry of its own.
		MaxIdleConnsPerHost: r.Parallel,
	}}, nil
}

// resolve returns the address of one of a rendition's urls. A path goes below the server's.
func (e *edge) resolve(text string) (*url.URL, error) {
	address, err := url.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("one of its urls is not an address: %w", errors.Unwrap(err))
	}
	if address.Scheme == "" && address.Host == "" {
		text = strings.TrimRight(e.base.EscapedPath(), "/") + "/" + strings.TrimPrefix(text, "/")
	}
	return manifest.Resolve(e.base, text)
}

// route returns where on the server an address is asked for. Every request goes
// through it, and it takes only the path and the query from the address.
func (e *edge) route(address *url.URL) (*url.URL, error) {
	if !e.serves(address) {
		return nil, fmt.Errorf("%.100q is %w", address.Scheme+"://"+address.Host, errForeign)
	}
	return &url.URL{
		Scheme: e.base.Scheme, Host: e.base.Host,
		Path: address.Path, RawPath: address.RawPath, RawQuery: address.RawQuery, ForceQuery: address.ForceQuery,
	}, nil
}

func (e *edge) serves(address *url.URL) bool {
	if address.Scheme != "http" && address.Scheme != "https" || address.Host == "" {
		return false
	}
	site := &url.URL{Scheme: address.Scheme, Host: e.host}
	named := func(u *url.URL) bool { return u.Host != "" && strings.EqualFold(address.Hostname(), u.Hostname()) }
	// nginx's own redirects join the Host that it was sent with the port that it listens on.
	return named(site) && port(address) == port(site) || (named(site) || named(e.base)) && port(address) == port(e.base)
}

func port(u *url.URL) string {
	if u.Scheme == "https" {
		return cmp.Or(u.Port(), "443")
	}
	return cmp.Or(u.Port(), "80")
}

// dead reports whether the way in which a rendition failed is a reason to give the server up.
func (e *edge) dead(failure error) bool {
	if cause, ok := errors.AsType[*net.OpError](failure); ok && cause.Op == "dial" {
		return true
	}
	return errors.Is(failure, errSilent) && e.silences.Add(1) >= maxSilences
}
