package fill

import (
	"slices"
	"strings"
)

// nearestStatus returns the last entry of a cache-status header. Where there are
// tiers each adds its own, and the last is that of the server that was asked.
func nearestStatus(values []string) string {
	all := strings.Join(values, ",")
	return strings.TrimSpace(all[strings.LastIndexByte(all, ',')+1:])
}

// isHeld reports whether a status says that the answer came from the cache.
func isHeld(header, status string) bool {
	words := strings.FieldsFunc(strings.ToLower(status), func(r rune) bool { return r == ' ' || r == ';' })
	switch {
	case len(words) == 0:
		return false
	case strings.EqualFold(header, "X-Varnish"): // A hit adds the id of the request that stored it.
		return len(words) == 2
	case strings.EqualFold(header, "X-Cache-Hits"):
		return strings.Trim(words[0], "0123456789") == "" && strings.Trim(words[0], "0") != ""
	case slices.Contains(words, "miss") || slices.Contains(words, "pass"):
		return false
	}
	return slices.ContainsFunc(words, func(word string) bool {
		return slices.Contains(heldWords, word) || strings.HasPrefix(word, "tcp_") && strings.HasSuffix(word, "_hit")
	})
}

// heldWords are those of nginx, of common Varnish rules, of Traffic Server and of RFC 9211.
var heldWords = []string{"hit", "stale", "updating", "revalidated", "cached", "hit-fresh", "hit-stale", "hit-grace", "refreshhit"}
