package fill

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

const (
	// maxAsks lets a cache store a thing only at its fourth use.
	maxAsks      = 5
	maxRedirects = 5
	readBytes    = 32 << 10

	askPause                 = 20 * time.Millisecond
	firstBackOff, maxBackOff = 250 * time.Millisecond, 30 * time.Second
)

var (
	errNotKept    = errors.New("does not stay cached")
	errOutOfHours = errors.New("the fill's hours have ended")
	errNotFound   = errors.New("answered 404 Not Found")
)

// transient marks a failure that may not happen again.
type transient struct{ error }

func (t transient) Unwrap() error { return t.error }

type request struct {
	manifest.Resource
	// sniff says that only the answer tells whether it is a manifest.
	sniff bool
	// count, if set, is told the file's size as that becomes known. Its error ends the request.
	count func(size int64) error
}

type answer struct {
	// address is the one after redirects, and redirect the next, if there is one.
	address, redirect *url.URL
	status            string // of the cache
	manifest          bool
	body              []byte // of a manifest
	code              int
	header            http.Header
	size              int64 // of the body as it was sent
	// asked is when the first request for it began, and fetched says that the server did not hold it then.
	asked   time.Time
	fetched bool
}

// confirm asks until the server says that it holds the resource. If it answers
// but does not say so, the last answer comes with the error.
func (e *edge) confirm(ctx context.Context, r request) (answer, error) {
	var first time.Time
	for asked := 1; ; asked++ {
		got, err := e.fetch(ctx, r)
		if asked == 1 {
			first = got.asked
		}
		got.asked, got.fetched = first, asked > 1
		switch {
		case err != nil:
			return answer{}, err
		case isHeld(e.StatusHeader, got.status):
			return got, nil
		case got.status == "":
			return got, fmt.Errorf("the answer has no %s header; have the server send it, or name the one that it sends", e.StatusHeader)
		case asked == maxAsks:
			return got, fmt.Errorf("%w: %s is %.64q after %d requests", errNotKept, e.StatusHeader, got.status, asked)
		}
		sleep(ctx, time.Duration(asked-1)*askPause) // A cache may store a thing just after it has sent it.
	}
}

// fetch gets one whole answer, within the fill's hours and with retries.
func (e *edge) fetch(ctx context.Context, r request) (answer, error) {
	for retries := 0; ; {
		if err := e.Hours.await(ctx, e.now); err != nil {
			return answer{}, err
		}
		got, err := e.follow(ctx, r)
		if errors.Is(err, errOutOfHours) {
			continue
		}
		if !errors.As(err, new(transient)) || retries == e.Retries {
			return got, err
		}
		sleep(ctx, min(firstBackOff<<retries, maxBackOff))
		retries++
	}
}

func (e *edge) follow(ctx context.Context, r request) (answer, error) {
	for range maxRedirects + 1 {
		got, err := e.get(ctx, r)
		if err != nil || got.redirect == nil {
			return got, err
		}
		r.URL = got.redirect
	}
	return answer{}, fmt.Errorf("redirected more than %d times", maxRedirects)
}

// get makes one request.
func (e *edge) get(ctx context.Context, r request) (answer, error) {
	address, err := e.route(r.URL)
	if err != nil {
		return answer{}, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	patience := duration(e.StallTimeout)
	stall := time.AfterFunc(patience, func() { cancel(fmt.Errorf("stalled for %s", patience)) })
	defer stall.Stop()

	out := &http.Request{Method: http.MethodGet, URL: manifest.Verbatim(address), Host: e.host, Header: signed(e.headers)}
	if r.Range != "" {
		out.Header.Set("Range", r.Range)
	}
	asked := time.Now()
	response, err := e.transport.RoundTrip(out.WithContext(ctx))
	if err != nil {
		return answer{}, transient{fmt.Errorf("%w: %w", errSilent, err)}
	}
	defer response.Body.Close()
	e.silences.Store(0)

	got, err := e.judge(r, address, response)
	if err != nil || got.redirect != nil {
		return got, err
	}
	got.asked = asked
	if r.count == nil {
		r.count = func(int64) error { return nil }
	}
	if err := r.count(response.ContentLength); err != nil {
		return answer{}, err
	}
	if err := e.drain(ctx, r, response.Body, stall, &got); err != nil {
		return answer{}, err
	}
	if got.manifest || r.sniff {
		err = got.open()
	}
	return got, err
}

// judge reads an answer's status and headers.
func (e *edge) judge(r request, address *url.URL, response *http.Response) (got answer, err error) {
	code := response.StatusCode
	if location := response.Header.Get("Location"); code/100 == 3 && location != "" {
		if got.redirect, err = manifest.Resolve(address, location); err != nil {
			return got, fmt.Errorf("redirected to what is not an address: %w", err)
		}
		return got, nil
	}
	if code == http.StatusNotFound {
		return got, errNotFound
	}
	if code != http.StatusOK && (code != http.StatusPartialContent || r.Range == "") {
		err = fmt.Errorf("answered %d %s", code, http.StatusText(code))
		if code >= http.StatusInternalServerError || slices.Contains([]int{http.StatusRequestTimeout, http.StatusTooManyRequests}, code) {
			err = transient{err}
		}
		return got, err
	}
	got.address, got.status = address, nearestStatus(response.Header.Values(e.StatusHeader))
	got.code, got.header = code, response.Header
	got.manifest = r.Manifest || r.sniff && manifest.Is(address.Path, response.Header.Get("Content-Type"))
	return got, nil
}

// drain reads a body to its end, since a cache that works in slices fetches no
// more than is read. It gives got the size, and as much of the body as a manifest
// may have if it could be one.
func (e *edge) drain(ctx context.Context, r request, body io.Reader, stall *time.Timer, got *answer) error {
	chunk := make([]byte, readBytes)
	if e.limiter != nil {
		chunk = chunk[:e.limiter.Burst()]
	}
	for {
		stall.Reset(duration(e.StallTimeout))
		n, err := body.Read(chunk)
		stall.Stop() // Waiting for the limit is no stall.
		if (got.manifest || r.sniff) && got.size <= manifest.MaxBytes {
			got.body = append(got.body, chunk[:n]...)
		}
		got.size += int64(n)
		if err := r.count(got.size); err != nil {
			return err
		}
		if e.limiter != nil {
			sleep(ctx, e.limiter.ReserveN(time.Now(), n).Delay())
		}
		switch {
		case got.manifest && got.size > manifest.MaxBytes:
			return errLargeManifest
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return transient{fmt.Errorf("the answer broke off: %w", err)}
		case !e.Hours.Contain(e.now()):
			return errOutOfHours
		}
	}
}
