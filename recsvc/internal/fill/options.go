package fill

import (
	"strings"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Options say how a fill goes about its work.
type Options struct {
	// Parallel is how many renditions each server is asked for at once.
	Parallel int `json:"parallel"`
	// Bandwidth is for all servers together; 0 sets none.
	Bandwidth int64 `json:"bandwidth_bytes_per_second"`
	Hours     Hours `json:"between"`
	// Retries is how often a request that fails is made again.
	Retries      int    `json:"retries"`
	StatusHeader string `json:"cache_status_header"`
	// TouchAfter is how long a confirmed rendition is left alone.
	TouchAfter float64 `json:"touch_after_seconds"`
	// StallTimeout is how long a server may send nothing.
	StallTimeout float64 `json:"stall_timeout_seconds"`
	// Site, if given, is the only one that is filled.
	Site string `json:"site"`
	// Headers are sent with every request, as players send them. Each is "Name: value".
	// They may hold secrets, so they go into no message and no record.
	Headers []string `json:"headers,omitempty"`
	// SliceSize is that of the slices in which a server may keep a file; 0 checks none.
	SliceSize int64 `json:"slice_size_bytes"`
}

// Defaults returns the options of a fill for which none are given.
func Defaults() Options {
	return Options{Parallel: 4, Retries: 3, StatusHeader: "X-Cache-Status", TouchAfter: 12 * 60 * 60, StallTimeout: 15, SliceSize: 1 << 20}
}

// Check reports the first option that is not valid, as a [refusal.FieldError].
func (o Options) Check() error {
	const mostParallel, mostRetries, hour, year = 256, 20, 60 * 60, 365 * 24 * 60 * 60
	switch {
	case o.Parallel < 1 || o.Parallel > mostParallel:
		return refusal.Invalid("parallel", "%d is not between 1 and %d", o.Parallel, mostParallel)
	case o.Bandwidth < 0:
		return refusal.Invalid("bandwidth_bytes_per_second", "%d is below 0", o.Bandwidth)
	case o.Retries < 0 || o.Retries > mostRetries:
		return refusal.Invalid("retries", "%d is not between 0 and %d", o.Retries, mostRetries)
	case o.StatusHeader == "" || strings.ContainsFunc(o.StatusHeader, func(r rune) bool { return r <= ' ' || r > '~' || r == ':' }):
		return refusal.Invalid("cache_status_header", "%.64q is not a header's name, such as X-Cache-Status", o.StatusHeader)
	case o.TouchAfter < 0 || o.TouchAfter > year:
		return refusal.Invalid("touch_after_seconds", "%gs is not between 0 and a year", o.TouchAfter)
	case o.StallTimeout <= 0 || o.StallTimeout > hour:
		return refusal.Invalid("stall_timeout_seconds", "%gs is not above 0 and at most an hour", o.StallTimeout)
	case o.SliceSize != 0 && o.SliceSize < smallestSliced:
		return refusal.Invalid("slice_size_bytes", "%d is neither 0 nor at least %d", o.SliceSize, smallestSliced)
	}
	return checkHeaders(o.Headers)
}

// TouchInterval returns TouchAfter as a duration.
func (o Options) TouchInterval() time.Duration { return duration(o.TouchAfter) }

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
