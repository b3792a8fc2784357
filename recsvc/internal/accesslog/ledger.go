package accesslog

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A knownLog is one log, of which an import may be given several copies, older and newer.
type knownLog struct {
	checksum string
	// linesBefore is how many lines earlier imports have counted, and linesRead how many this one has come to.
	linesBefore, linesRead int64
	days                   map[catalog.Day]*catalog.Traffic
	// grown has the days to which this import has added.
	grown map[catalog.Day]bool
}

// A ledger has a site's logs by their checksums.
type ledger struct {
	site string
	logs map[string]*knownLog
}

func readLedger(ctx context.Context, reader *store.Reader, site string) (*ledger, error) {
	l := &ledger{site: site, logs: map[string]*knownLog{}}
	err := reader.EachTraffic(ctx, func(t catalog.Traffic) error {
		if t.Site == site {
			log := l.enter(t.Log)
			log.days[t.Day] = &t
			log.linesBefore = max(log.linesBefore, t.LogLines)
		}
		return nil
	})
	return l, err
}

func (l *ledger) enter(checksum string) *knownLog {
	if l.logs[checksum] == nil {
		l.logs[checksum] = &knownLog{checksum: checksum, days: map[catalog.Day]*catalog.Traffic{}, grown: map[catalog.Day]bool{}}
	}
	return l.logs[checksum]
}

// identify returns the log of each file that has lines. A log that was shorter than
// an opening when it was first seen keeps the checksum of the lines that it had then.
func (l *ledger) identify(files []*logFile) map[*logFile]*knownLog {
	shortestFirst := slices.SortedFunc(slices.Values(files), func(a, b *logFile) int { return cmp.Compare(len(a.checksums), len(b.checksums)) })
	logs := map[*logFile]*knownLog{}
	for _, f := range shortestFirst {
		if len(f.checksums) > 0 {
			logs[f] = l.enter(l.checksumOf(f))
		}
	}
	return logs
}

// checksumOf returns the longest of a file's checksums that is known, or else the longest of all.
func (l *ledger) checksumOf(f *logFile) string {
	for _, checksum := range slices.Backward(f.checksums) {
		if l.logs[checksum] != nil {
			return checksum
		}
	}
	return f.checksums[len(f.checksums)-1]
}

// add counts a viewer's request that no earlier import has.
func (l *ledger) add(log *knownLog, r request) {
	day := catalog.DayOf(r.time)
	t := log.days[day]
	if t == nil {
		t = &catalog.Traffic{Site: l.site, Day: day, Log: log.checksum}
		log.days[day] = t
	}
	log.grown[day] = true
	if r.cache != cacheUnstated {
		t.Requests++
		t.SentBytes += r.bytes
	}
	if r.cache == cacheHit {
		t.Hits++
		t.HitBytes += r.bytes
	}
}

// counts returns the rows that have grown. A log in which no line has matched a title
// has none, and so is counted afresh once the catalog has its urls.
func (l *ledger) counts() store.LogCounts {
	counts := store.LogCounts{Site: l.site, LinesBefore: map[string]int64{}}
	for _, checksum := range slices.Sorted(maps.Keys(l.logs)) {
		log := l.logs[checksum]
		for _, day := range slices.Sorted(maps.Keys(log.grown)) {
			log.days[day].LogLines = log.linesRead
			counts.Traffic = append(counts.Traffic, *log.days[day])
			counts.LinesBefore[checksum] = log.linesBefore
		}
	}
	return counts
}

// caches returns the site's rates on some days, from all of its logs.
func (l *ledger) caches(days map[catalog.Day]bool) []Cache {
	totals := cacheTotals{}
	for _, log := range l.logs {
		for day, t := range log.days {
			if days[day] {
				totals.add(*t)
			}
		}
	}
	return totals.rates()
}
