package accesslog

import (
	"net/netip"
	"strings"
)

// parseCombined reads the combined format of nginx and varnishncsa, and whatever fields follow it:
//
//	address - user [time] "request" status bytes "referrer" "agent" HIT
func parseCombined(line string) (r request, err error) {
	client, rest, _ := strings.Cut(line, " [")
	moment, rest, found := strings.Cut(rest, `] `)
	if !found || !strings.HasPrefix(rest, `"`) {
		return r, errFormat
	}
	const requestLine, status, bytes, referrer, agent, usualFields = 0, 1, 2, 3, 4, 5
	fields, whole := splitFields(make([]string, 0, 2*usualFields), rest)
	if !whole || len(fields) <= bytes {
		return r, errFormat
	}
	if r.time, err = parseTime(moment); err != nil {
		return r, err
	}
	r.address = client // With the user's name and any virtual host, it only tells clients apart the better.
	r.setRequestLine(fields[requestLine])
	extras := fields[referrer:]
	if len(fields) > agent {
		r.referrer, r.agent, extras = fields[referrer], fields[agent], fields[usualFields:]
	}
	for _, field := range extras {
		r.readExtra(field)
	}
	err = r.setAnswer(fields[status], fields[bytes])
	return r, err
}

// readExtra takes the first cache status and the first X-Forwarded-For, each bare or as key=value.
func (r *request) readExtra(field string) {
	if _, value, isPair := strings.Cut(field, "="); isPair {
		field = value
	}
	field = strings.Trim(field, `"[](),;`)
	if r.cache == cacheUnstated {
		r.cache = parseCacheStatus(field)
	}
	if r.forwardedFor == "" && strings.ContainsAny(field, ".:") {
		first, _, _ := strings.Cut(field, ",")
		if _, err := netip.ParseAddr(first); err == nil {
			r.forwardedFor = first
		}
	}
}

// splitFields appends the fields that blanks separate outside quotes, and takes the quotes
// off a field that is all in them. It reports whether every quote was closed.
func splitFields(fields []string, text string) (_ []string, whole bool) {
	for {
		if text = strings.TrimLeft(text, " \t"); text == "" {
			return fields, true
		}
		end, quoted := 0, false
		for ; end < len(text) && (quoted || text[end] != ' ' && text[end] != '\t'); end++ {
			if text[end] == '"' {
				quoted = !quoted
			} else if text[end] == '\\' && end+1 < len(text) {
				end++
			}
		}
		if quoted {
			return fields, false
		}
		field := text[:end]
		if field[0] == '"' && field[end-1] == '"' {
			field = field[1 : end-1]
		}
		fields, text = append(fields, field), text[end:]
	}
}
