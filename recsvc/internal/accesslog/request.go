package accesslog

import (
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// Signature marks recsvc's own requests in a server's access log. It is in the User-Agent, or is the Referer.
const Signature = "recsvc-fill"

// No error quotes its line, which holds a client's address.
var (
	errFormat = errors.New("it is neither in the combined format nor a JSON object")
	errArray  = errors.New("it begins a JSON array; write one object on each line, as `jq -c '.[]'` does")
	errTime   = errors.New("it has no time such as 31/Dec/2024:20:15:00 +0000 or 2024-12-31T20:15:00Z")
	errFuture = errors.New("its time is more than a day ahead")
	errStatus = errors.New("its HTTP status is not a number")
	errBytes  = errors.New("its count of bytes is not a number from 0 to 10^12")
)

// A request is one line of a log.
type request struct {
	// address is that of the connection, and forwardedFor what a proxy in front of the cache said.
	address, forwardedFor string
	agent, referrer       string
	time                  time.Time
	method                string
	// target is a path or an absolute url, with its query, as the log spells it.
	target string
	// status is 0 if the log gives none.
	status int
	bytes  int64
	cache  cacheStatus
}

// parseRequest reads a line in either format.
func parseRequest(line string) (request, error) {
	if strings.HasPrefix(line, "{") {
		return parseJSON(strings.TrimSuffix(line, ","))
	}
	if rest, found := strings.CutPrefix(line, "["); found && (rest == "" || strings.HasPrefix(strings.TrimSpace(rest), "{")) {
		return request{}, errArray
	}
	return parseCombined(line)
}

// isOwn reports a request of a fill, a probe or a fetch of a manifest.
func (r request) isOwn() bool {
	return strings.Contains(r.agent, Signature) || r.referrer == Signature
}

// isServed reports whether the request fetched something. Varnish logs no status for what it pipes.
func (r request) isServed() bool {
	succeeded := r.status == 0 || r.status/100 == 2 || r.status == http.StatusNotModified
	return succeeded && (strings.EqualFold(r.method, http.MethodGet) || r.method == "")
}

// setRequestLine reads a line such as "GET /a.mp4 HTTP/1.1". Servers also log rubbish there, which leaves no target.
func (r *request) setRequestLine(line string) {
	r.method, r.target, _ = strings.Cut(line, " ")
	if end := strings.LastIndex(r.target, " HTTP/"); end >= 0 {
		r.target = r.target[:end]
	}
}

// setAnswer reads the HTTP status and the size of the body, of which either may be left out.
func (r *request) setAnswer(status, bytes string) error {
	const mostStatus, mostBytes = 99_999, 1e12 // Varnish allows two digits of its own before a status.
	if isGiven(status) {
		code, ok := parseWhole(status, mostStatus)
		if !ok {
			return errStatus
		}
		if r.status = int(code); r.status == 0 && r.cache == cacheUnstated {
			r.status = http.StatusBadRequest // nginx logs 000 for a connection that ended before any answer.
		}
	}
	if isGiven(bytes) {
		count, ok := parseWhole(bytes, mostBytes)
		if !ok {
			return errBytes
		}
		r.bytes = count
	}
	return nil
}

// parseWhole reads a whole number from 0 to most. It also takes 200.0, as a table of floats writes one,
// but not 200.000, whose point may set off thousands.
func parseWhole(text string, most int64) (n int64, ok bool) {
	n, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
	return n, err == nil && n >= 0 && n <= most
}

func isGiven(field string) bool { return field != "" && field != "-" }

// A cacheStatus says where an answer's body came from.
type cacheStatus int

const (
	cacheUnstated cacheStatus = iota
	cacheHit
	cacheMiss
)

// parseCacheStatus reads nginx's $upstream_cache_status, and Varnish's Varnish:handling and Varnish:hitmiss.
func parseCacheStatus(word string) cacheStatus {
	switch strings.ToUpper(word) {
	case "HIT", "STALE", "UPDATING", "REVALIDATED":
		return cacheHit
	case "MISS", "EXPIRED", "BYPASS", "PASS", "PIPE", "HITMISS", "HITPASS":
		return cacheMiss
	}
	return cacheUnstated
}

var timeLayouts = []string{
	"02/Jan/2006:15:04:05 -0700",
	time.RFC3339,
	"2006-01-02T15:04:05Z0700",
	"2006-01-02T15:04:05Z07",
	"2006-01-02T15:04:05",
	"2006-01-02 15:04:05Z07:00",
	"2006-01-02 15:04:05Z0700",
	"2006-01-02 15:04:05Z07",
	"2006-01-02 15:04:05 Z07:00",
	"2006-01-02 15:04:05 Z0700",
	"2006-01-02 15:04:05 UTC",
	time.DateTime,
}

// parseTime reads a written time, which keeps its zone, or seconds or milliseconds since 1970.
func parseTime(text string) (time.Time, error) {
	for _, layout := range timeLayouts {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, nil
		}
	}
	const leastMilliseconds, mostMilliseconds = 1e11, 1e14
	count, err := strconv.ParseFloat(text, 64)
	switch {
	case err == nil && count > 0 && count < leastMilliseconds:
		return time.Unix(int64(count), 0).UTC(), nil
	case err == nil && count > 0 && count < mostMilliseconds:
		return time.UnixMilli(int64(count)).UTC(), nil
	}
	return time.Time{}, errTime
}
