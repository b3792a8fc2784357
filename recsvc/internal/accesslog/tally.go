package accesslog

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	sampledPaths = 12
	// sampledInFolder keeps the segments of one title from filling the sample.
	sampledInFolder = 3
)

// addressPattern finds what may be an IPv4 or IPv6 address, as a signed path can hold its client's.
var addressPattern = regexp.MustCompile(`\d{1,3}(\.\d{1,3}){3}|[[:xdigit:]]*(:[[:xdigit:]]*){2,}(\.\d+)*`)

// A tally counts the lines of one import.
type tally struct {
	titles   *titleIndex
	ledger   *ledger
	viewings *viewingCounter
	// days has those on which a viewer asked for a title.
	days map[catalog.Day]bool
	// sampled counts the sample's paths by folder.
	sampled map[string]int
	report  Report
}

func (t *tally) count(files []*logFile) error {
	logs := t.ledger.identify(files)
	err := merge(files, func(f *logFile, l line) {
		log := logs[f]
		if l.number <= log.linesRead {
			return // Another copy of the log has given this line.
		}
		log.linesRead = l.number
		t.add(log, l)
	})
	for _, f := range files {
		t.report.Files = append(t.report.Files, describe(f))
	}
	return err
}

func (t *tally) add(log *knownLog, l line) {
	counted := l.number <= log.linesBefore
	t.report.Lines++
	if counted {
		t.report.CountedBefore++
	}
	switch {
	case l.fault != nil:
		t.report.Unreadable++
	case l.isOwn():
		t.report.Own++
	case !l.isServed():
		t.report.NotServed++
	default:
		t.addServed(log, l.request, counted)
	}
}

func (t *tally) addServed(log *knownLog, r request, counted bool) {
	filePath, query := splitTarget(r.target)
	m := t.titles.find(filePath, query)
	if m.title == nil {
		t.report.Unmatched++
		t.sample(filePath)
		return
	}
	t.report.Matched++
	if r.cache == cacheUnstated {
		t.report.WithoutCacheStatus++
	}
	t.days[catalog.DayOf(r.time)] = true
	t.viewings.add(r, m, counted)
	if !counted {
		t.ledger.add(log, r)
	}
}

func (t *tally) sample(filePath string) {
	sample := &t.report.UnmatchedSample
	if len(*sample) == sampledPaths || t.sampled[path.Dir(filePath)] == sampledInFolder {
		return
	}
	shown, _, _ := strings.Cut(filePath, ";") // Parameters in a path are as private as a query.
	shown = fmt.Sprintf("%.200s", addressPattern.ReplaceAllString(shown, "[address]"))
	if !slices.Contains(*sample, shown) {
		*sample = append(*sample, shown)
		t.sampled[path.Dir(filePath)]++
	}
}

func describe(f *logFile) File {
	file := File{Path: f.path, Requests: f.requests}
	if fault := f.firstFault; fault != nil && !f.isOnlyTorn() {
		file.Notes = append(file.Notes, fmt.Sprintf("line %d is the first that cannot be read: %v", fault.number, fault.fault))
	}
	if f.torn {
		file.Notes = append(file.Notes, "the last line is not whole, and is left for a later import")
	}
	if f.requests > 0 && f.previous.address == "" && f.previous.forwardedFor == "" {
		file.Notes = append(file.Notes, `it has no field such as "remote_addr", so viewers with the same User-Agent count as one`)
	}
	return file
}

// finish returns the report, and what the lines add to the store.
func (t *tally) finish() (Report, store.LogCounts) {
	counts := t.ledger.counts()
	counts.Views = t.viewings.finish(t.report.Region)
	if len(counts.Traffic) > 0 { // Otherwise nothing is stored.
		counts.NewTitles = t.titles.templates.newTitles()
		t.report.NewTitles = int64(len(counts.NewTitles))
	}
	viewings := map[catalog.Day]int64{}
	for _, v := range counts.Views {
		viewings[v.Day] += v.Count
		t.report.Viewings += v.Count
	}
	t.report.Days = []Day{}
	for _, day := range slices.Sorted(maps.Keys(t.days)) {
		t.report.Days = append(t.report.Days, Day{Day: day, Viewings: viewings[day]})
	}
	t.report.Caches = t.ledger.caches(t.days)
	return t.report, counts
}
