package loaders

import "github.com/recsvc/recsvc/catalog"

// trafficCSV is what an export keeps of the access logs that were imported.
var trafficCSV = layout{
	kind: "traffic",
	name: "traffic.csv",
	columns: []column{
		{name: "site"},
		{name: "date", dated: true},
		{name: "log"},
		{name: "log_lines"},
		{name: "requests"},
		{name: "hits"},
		{name: "sent_bytes"},
		{name: "hit_bytes"},
	},
	wanted: func(s Sink) bool { return s.Traffic != nil },
	read:   func(in *input) error { return readRows(in, parseTraffic, in.sink.Traffic) },
}

func parseTraffic(r *row) catalog.Traffic {
	const site, date, log, logLines, requests, hits, sentBytes, hitBytes = 0, 1, 2, 3, 4, 5, 6, 7
	traffic := catalog.Traffic{
		Site:      r.id(site),
		Day:       r.day(date),
		Log:       r.id(log),
		LogLines:  r.count(logLines),
		Requests:  r.count(requests),
		Hits:      r.count(hits),
		SentBytes: r.count(sentBytes),
		HitBytes:  r.count(hitBytes),
	}
	r.check(traffic.Check())
	return traffic
}
