package fill

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

// expiryOf returns when a cache's copy stops being fresh (RFC 9111, section 4.2), given
// when it was asked for. It is zero if the answer states no lifetime: then the server's
// own rules hold. The same goes for a lifetime of 0, which a server that hits has overruled.
func expiryOf(header http.Header, asked time.Time) time.Time {
	lifetime := lifetimeOf(header, asked)
	if lifetime <= 0 {
		return time.Time{}
	}
	// A copy that is served past its lifetime is being renewed, or is kept by the server's own rules.
	if age := parseSeconds(header.Get("Age")); age < lifetime {
		lifetime -= age
	}
	return asked.Add(lifetime).UTC()
}

func lifetimeOf(header http.Header, asked time.Time) time.Duration {
	for _, wanted := range []string{"s-maxage", "max-age"} {
		for _, directive := range listedValues(header, "Cache-Control") {
			if name, value, _ := strings.Cut(directive, "="); strings.EqualFold(name, wanted) {
				return parseSeconds(strings.Trim(value, `"`))
			}
		}
	}
	expires, err := http.ParseTime(header.Get("Expires"))
	if err != nil {
		return 0
	}
	// The server's own clock is the one to compare with.
	if date, err := http.ParseTime(header.Get("Date")); err == nil {
		return expires.Sub(date)
	}
	return expires.Sub(asked)
}

// parseSeconds returns 0 for what is no number, and 68 years for anything longer.
func parseSeconds(text string) time.Duration {
	seconds, _ := strconv.ParseUint(text, 10, 31) // Its results on error are those wanted.
	return time.Duration(seconds) * time.Second
}

// earlier returns the first of two expiries, of which a zero one never comes.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// NextExpiry returns when the first confirmation ends with its lifetime. It is in
// the past if one has ended and has not been tried again, and zero if none will.
func (s *State) NextExpiry(site string) time.Time {
	return s.firstExpiry(site, func(target) bool { return true })
}

// HeldUntil returns when [State.Held] stops being true because a lifetime ends, or zero if none will.
func (s *State) HeldUntil() time.Time { return s.firstExpiry("", target.confirmed) }

func (s *State) firstExpiry(site string, counts func(target) bool) (first time.Time) {
	for _, server := range s.serversOf(site) {
		for _, t := range server.targets {
			if counts(t) {
				first = earlier(first, t.Expires)
			}
		}
	}
	return first
}
