package fill

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// sizeOf returns the size of a whole file, by the cheapest request that the server answers with it.
func (p *prober) sizeOf(ctx context.Context, file *url.URL) (int64, error) {
	defer p.takeTurn()()
	if size, told := p.edge.head(ctx, file); told {
		return size, nil
	}
	got, err := p.edge.fetch(ctx, request{Resource: manifest.Resource{URL: file, Range: "bytes=0-0"}})
	if err != nil || got.code != http.StatusPartialContent {
		return got.size, err
	}
	_, total, _ := strings.Cut(got.header.Get("Content-Range"), "/")
	if size, err := strconv.ParseInt(total, 10, 64); err == nil && size > 0 {
		return size, nil
	}
	got, err = p.edge.fetch(ctx, request{Resource: manifest.Resource{URL: file}})
	return got.size, err
}

// head returns a file's size if one HEAD request tells it. It leaves redirects,
// retries and errors to the GET that follows otherwise.
func (e *edge) head(ctx context.Context, file *url.URL) (size int64, told bool) {
	address, err := e.route(file)
	if err != nil {
		return 0, false
	}
	ctx, cancel := context.WithTimeout(ctx, duration(e.StallTimeout))
	defer cancel()
	out := &http.Request{Method: http.MethodHead, URL: manifest.Verbatim(address), Host: e.host, Header: signed(e.headers)}
	response, err := e.transport.RoundTrip(out.WithContext(ctx))
	if err != nil {
		return 0, false
	}
	defer response.Body.Close()
	// Some servers give every answer to a HEAD the length 0.
	return response.ContentLength, response.StatusCode == http.StatusOK && response.ContentLength > 0
}

// fetchIfManifest reads the whole of a manifest, and only the start of any other file.
func (p *prober) fetchIfManifest(ctx context.Context, r manifest.Resource) (answer, error) {
	defer p.takeTurn()()
	if !r.Manifest && !manifest.Is(r.URL.Path, "") {
		start := manifest.Resource{URL: r.URL, Range: fmt.Sprintf("bytes=0-%d", sniffBytes-1)}
		got, err := p.edge.fetch(ctx, request{Resource: start, sniff: true})
		if !got.manifest || got.code != http.StatusPartialContent {
			return got, err
		}
	}
	return p.edge.fetch(ctx, request{Resource: r, sniff: true})
}
