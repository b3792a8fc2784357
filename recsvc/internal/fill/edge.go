package fill

import (
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"
)

const (
	dialTimeout = 5 * time.Second
	// maxSilences is how many renditions in a row may get no answer from a server that takes connections.
	maxSilences = 3
)

var errSilent = errors.New("no answer")

// An edge is the way to one server.
type edge struct {
	*run
	*Endpoint
	// transport takes no proxy from the environment, and follows no redirect.
	transport *http.Transport
	silences  atomic.Int32
	// headers are those that players send.
	headers http.Header
	space   *space
}

func newEdge(r *run, s *server) (*edge, error) {
	endpoint, err := newEndpoint(s)
	if err != nil {
		return nil, err
	}
	e := endpoint.connect(r)
	e.space = newSpace(s)
	return e, nil
}

func (e *Endpoint) connect(r *run) *edge {
	return &edge{run: r, Endpoint: e, headers: r.playerHeaders(), transport: &http.Transport{
		DialContext:         (&net.Dialer{Timeout: dialTimeout}).DialContext,
		TLSClientConfig:     &tls.Config{ServerName: (&url.URL{Host: e.host}).Hostname(), MinVersion: tls.VersionTLS12},
		DisableCompression:  true, // Under Vary, each Accept-Encoding is an entry of its own.
		MaxIdleConnsPerHost: r.Parallel,
	}}
}

// dead reports whether the way in which a rendition failed is a reason to give the server up.
func (e *edge) dead(failure error) bool {
	if cause, ok := errors.AsType[*net.OpError](failure); ok && cause.Op == "dial" {
		return true
	}
	return errors.Is(failure, errSilent) && e.silences.Add(1) >= maxSilences
}
