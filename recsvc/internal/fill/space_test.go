package fill

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const segmentBytes = 10_000

// variants serves /N/master.m3u8 with N variants at 720p, each of four segments.
func variants(w http.ResponseWriter, r *http.Request) {
	switch {
	case strings.HasSuffix(r.URL.Path, "master.m3u8"):
		fmt.Fprintln(w, "#EXTM3U")
		for i := range int(r.URL.Path[1] - '0') {
			fmt.Fprintf(w, "#EXT-X-STREAM-INF:BANDWIDTH=%d,RESOLUTION=1280x720\n%[1]d/v.m3u8\n", i+1)
		}
	case strings.HasSuffix(r.URL.Path, "v.m3u8"):
		playlist(w, "#EXTINF:1,", "1.ts", "#EXTINF:1,", "2.ts", "#EXTINF:1,", "3.ts", "#EXTINF:1,", "4.ts")
	default:
		_, _ = w.Write(make([]byte, segmentBytes))
	}
}

func (f *fixture) setSizes(catalogSize, capacity int64) {
	for i := range f.titles {
		f.titles[i].Renditions[0].Size = catalogSize
		f.planned.Cached[i].Size = catalogSize
	}
	f.site.Servers[0].Capacity = capacity
}

func (c *cache) segmentsHeld() (count int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for key := range c.uses {
		if strings.HasSuffix(key, ".ts") {
			count++
		}
	}
	return count
}

func TestCapacityIsNotPassed(t *testing.T) {
	for _, capacity := range []int64{45_000, 75_000, 125_000, 165_000} {
		c := newCache(t, 1, variants)
		f := newFixture(t, []string{"/4/a/master.m3u8", "/4/b/master.m3u8"}, c)
		f.setSizes(41_000, capacity)
		f.Options.Parallel = 2
		for range 2 { // A second fill must not go further.
			report := f.fill().Servers[0]
			wantCause(t, report, "does not fit")
			if held := int64(c.segmentsHeld()) * segmentBytes; held > report.Stored || report.Stored > capacity {
				t.Errorf("segments take %d of %d bytes, and the report counts %d", held, capacity, report.Stored)
			}
		}
	}
}

func TestSizesAreMeasuredAndAnExactFitIsFilled(t *testing.T) {
	f := newFixture(t, []string{"/2/master.m3u8"}, newCache(t, 1, variants))
	report := f.fill().Servers[0]
	size := report.Stored
	want := []SizeDifference{{TitleID: "0", Resolution: 720, Catalog: 10, Stored: size}}
	if size < 8*segmentBytes || size > 8*segmentBytes+500 || !slices.Equal(report.SizeDifferences, want) {
		t.Fatalf("got %+v, want eight segments and their manifests", report)
	}
	f.setSizes(size, size)
	f.TouchAfter = 0
	for range 2 {
		if report = f.fill().Servers[0]; report.Confirmed.Renditions != 1 || report.Stored != size || len(report.SizeDifferences) > 0 {
			t.Errorf("got %+v", report)
		}
	}
}

func TestRecordWithoutBytesCountsAtTheCatalogsSize(t *testing.T) {
	c := newCache(t, 1, plainFile)
	f := newFixture(t, []string{"/a", "/b"}, c)
	f.setSizes(10, 15)
	old := f.state().servers[0].targets[0].Fill
	old.Confirmed = time.Now()
	_, err := f.Apply(t.Context(), store.Change{Fill: &store.FillChange{Put: []store.Fill{old}}})
	check(t, err)
	wantCause(t, f.fill().Servers[0], "not requested: does not fit")
	wantRequests(t, c)
	f.wantHeld(1)
}

func TestFileWhoseRangesDoNotFitIsNotRequested(t *testing.T) {
	c := newCache(t, 1, func(w http.ResponseWriter, _ *http.Request) {
		playlist(w, "#EXTINF:1,", "#EXT-X-BYTERANGE:5000@0", "all.ts")
	})
	f := newFixture(t, []string{"/v.m3u8"}, c)
	f.setSizes(500, 1000)
	wantCause(t, f.fill().Servers[0], "does not fit")
	wantRequests(t, c, "/v.m3u8", "/v.m3u8")
}
