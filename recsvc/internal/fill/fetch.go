package fill

import (
	"context"
	"errors"
	"net/url"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// Fetched is a manifest as a server has sent it.
type Fetched struct {
	// Address is the one after redirects.
	Address *url.URL
	Body    []byte
}

// FetchManifest asks the server once for one of a rendition's urls, with the headers
// and within the limits of a fill. A player waits for it, so it keeps to no hours or bandwidth.
func (e *Endpoint) FetchManifest(ctx context.Context, text string, o Options) (Fetched, error) {
	if !e.filled {
		return Fetched{}, errors.New("the server has no url")
	}
	address, err := e.resolve(text)
	if err != nil {
		return Fetched{}, err
	}
	o.Hours = Hours{}
	way := e.connect(&run{Job: Job{Options: o, now: time.Now}})
	defer way.transport.CloseIdleConnections()
	wanted := manifest.Resource{URL: address, Manifest: true}
	got, err := way.follow(ctx, request{Resource: wanted})
	if err != nil {
		return Fetched{}, failureAt(wanted, err)
	}
	return Fetched{Address: got.address, Body: got.body}, nil
}
