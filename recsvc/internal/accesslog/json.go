package accesslog

import (
	"encoding/json"
	"errors"
	"strings"
)

var errNoTarget = errors.New(`it has no field such as "request", "request_uri" or "url"`)

// A jsonLine has a line's fields by their names, in lower case and without punctuation.
type jsonLine map[string]json.RawMessage

// parseJSON reads a line whose fields have the names of nginx's variables, or other usual ones.
func parseJSON(text string) (r request, err error) {
	line, err := decodeLine(text)
	if err != nil {
		return r, err
	}
	if r.time, err = parseTime(line.first("timeiso8601", "timelocal", "timestamp", "time", "ts", "msec", "datetime", "date")); err != nil {
		return r, err
	}
	if !line.readTarget(&r) {
		return r, errNoTarget
	}
	r.address = line.first("remoteaddr", "clientip", "remoteip", "clientaddr", "remoteaddress", "client", "remotehost", "remote", "ip")
	r.forwardedFor, _, _ = strings.Cut(line.first("httpxforwardedfor", "xforwardedfor", "forwardedfor", "xff"), ",")
	r.agent = line.first("httpuseragent", "useragent", "agent", "ua")
	r.referrer = line.first("httpreferer", "httpreferrer", "referer", "referrer")
	r.cache = parseCacheStatus(line.first(
		"upstreamcachestatus", "cachestatus", "cache", "handling", "varnishhandling", "hitmiss", "varnishhitmiss", "xcachestatus", "xcache",
	))
	err = r.setAnswer(
		line.first("status", "statuscode", "responsestatus", "httpstatus", "code"),
		line.first("bodybytessent", "bytessent", "bytes", "responsebytes", "respbytes", "responsesize", "size"),
	)
	return r, err
}

func decodeLine(text string) (jsonLine, error) {
	var fields map[string]json.RawMessage
	// Without escape=json, nginx writes \x22, which is not JSON.
	if json.Unmarshal([]byte(text), &fields) != nil && json.Unmarshal([]byte(strings.ReplaceAll(text, `\x`, `\\x`)), &fields) != nil {
		return nil, errFormat
	}
	line := make(jsonLine, len(fields))
	for name, value := range fields {
		line[strings.Map(dropPunctuation, strings.ToLower(name))] = value
	}
	return line, nil
}

func dropPunctuation(r rune) rune {
	if strings.ContainsRune("_-.:@", r) {
		return -1
	}
	return r
}

// readTarget sets the method and the target, and reports whether the line has a field for the target.
func (l jsonLine) readTarget(r *request) bool {
	requestLine := l.first("request", "requestline")
	if strings.HasPrefix(requestLine, "/") {
		r.target = requestLine
	} else {
		r.setRequestLine(requestLine)
	}
	if r.target == "" {
		r.target = l.first("requesturi", "requesturl", "url", "uri", "path", "requestpath")
	}
	if query := l.first("args", "querystring", "query"); query != "" && !strings.Contains(r.target, "?") {
		r.target += "?" + strings.TrimPrefix(query, "?")
	}
	if r.method == "" {
		r.method = l.first("requestmethod", "method", "httpmethod")
	}
	return r.target != "" || l["request"] != nil
}

// first returns the first of the named fields that holds a string or a number, or else "".
func (l jsonLine) first(names ...string) string {
	for _, name := range names {
		value := l[name]
		var text string
		switch {
		case len(value) == 0:
		case value[0] == '"':
			_ = json.Unmarshal(value, &text) // The whole line was valid.
		case value[0] == '-', '0' <= value[0] && value[0] <= '9':
			text = string(value)
		}
		if text = strings.TrimSpace(text); isGiven(text) {
			return text
		}
	}
	return ""
}
