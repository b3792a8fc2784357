package accesslog

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A fixture is a store with the titles a and b, and two sites in the region south.
type fixture struct {
	*store.Store
	t testing.TB
}

func newFixture(t testing.TB) fixture {
	s, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	servers := []catalog.Server{{Name: "only", Capacity: 1e9}}
	for _, change := range []store.Change{
		{PutTitle: new(titleAt("a", "720p /a/master.m3u8", "1080p /a/master.m3u8"))},
		{PutTitle: new(titleAt("b", "480p /b.mp4"))},
		{PutNetwork: &catalog.Network{Sites: []catalog.Site{{Name: "port", Region: "south", Servers: servers}, {Name: "hill", Region: "south", Servers: servers}}}},
	} {
		_, err := s.Apply(t.Context(), change)
		check(t, err)
	}
	return fixture{Store: s, t: t}
}

// logged returns the line of a client's request, so many minutes into 1 March 2024.
func logged(client, minute int, path string, bytes int, cache string) string {
	moment := time.Date(2024, time.March, 1, 0, minute, 0, 0, time.UTC).Format("02/Jan/2006:15:04:05 -0700")
	return fmt.Sprintf("192.0.2.%d - - [%s] \"GET %s HTTP/1.1\" 200 %d \"-\" \"Player\" %s\n", client, moment, path, bytes, cache)
}

func gzipped(t testing.TB, text string) string {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write([]byte(text))
	check(t, errors.Join(err, w.Close()))
	return zipped.String()
}

func (f fixture) prepare(site string, logs ...string) Import {
	dir := f.t.TempDir()
	for i, text := range logs {
		check(f.t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%d.log", i)), []byte(text), 0o600))
	}
	return Import{Paths: []string{dir}, Site: site}
}

func (f fixture) load(site string, logs ...string) Report {
	f.t.Helper()
	report, err := f.prepare(site, logs...).Run(f.t.Context(), f.Store, f.Apply)
	check(f.t, err)
	return report
}

// stored returns the views by keys such as "a 2024-03-01 south 720p", and the caches' rates.
func (f fixture) stored() (map[string]int64, []Cache) {
	reader := f.NewReader()
	defer reader.Close()
	views := map[string]int64{}
	check(f.t, reader.EachViews(f.t.Context(), func(_ string, rows []catalog.Views) error {
		for _, v := range rows {
			views[fmt.Sprintf("%s %s %s %s", v.TitleID, v.Day, v.Region, v.Resolution)] = v.Count
		}
		return nil
	}))
	caches, err := Caches(f.t.Context(), reader)
	check(f.t, err)
	return views, caches
}

func (f fixture) expect(wantViews map[string]int64, wantCaches ...Cache) {
	f.t.Helper()
	if views, caches := f.stored(); !maps.Equal(views, wantViews) || !slices.Equal(caches, wantCaches) {
		f.t.Errorf("got %v and %+v, want %v and %+v", views, caches, wantViews, wantCaches)
	}
}

func (f fixture) backup() string {
	var backup strings.Builder
	check(f.t, f.Backup(f.t.Context(), &backup))
	return backup.String()
}

const firstOfMarch catalog.Day = 19783

func TestViewingsAndRatesByHand(t *testing.T) {
	f := newFixture(t)
	report := f.load("port", strings.Join([]string{
		logged(1, 0, "/a/720p/1.ts", 100, "HIT"), // The master playlist came from recsvc.
		logged(1, 1, "/a/720p/2.ts", 100, "HIT"),
		logged(2, 1, "/a/master.m3u8", 10, "MISS"),
		logged(1, 30, "/a/1080p/3.ts", 300, "EXPIRED"),
		logged(1, 61, "/a/720p/4.ts", 90, "STALE"), // It follows a pause.
		logged(3, 62, "/b.mp4?token=secret", 200, "MISS"),
		logged(3, 63, "/b.mp4?token=secret", 200, "HIT"),
		logged(4, 64, "/b.mp4", 200, "-"),
		strings.Replace(logged(5, 65, "/b.mp4", 200, "MISS"), "Player", "recsvc-fill", 1),
		strings.Replace(logged(6, 65, "/b.mp4", 200, "MISS"), `"-"`, `"recsvc-fill"`, 1),
		strings.Replace(logged(7, 66, "/b.mp4", 0, "MISS"), "GET", "HEAD", 1),
		strings.Replace(logged(7, 66, "/a/9.ts", 5, "MISS"), " 200 ", " 404 ", 1),
		logged(8, 67, "/signed/192.0.2.8/c.mp4?token=secret", 200, "MISS"),
		"192.0.2.9 wrote rubbish\n",
		"192.0.2.9" + strings.Repeat(" long", maxLineBytes) + "\n",
	}, ""))
	f.expect(
		map[string]int64{"a 2024-03-01 south 1080p": 1, "a 2024-03-01 south 720p": 1, "a 2024-03-01 south 0p": 1, "b 2024-03-01 south 480p": 2},
		Cache{Site: "port", Day: firstOfMarch, Requests: 7, HitRate: 4.0 / 7, ByteHitRate: 0.49},
	)
	got := []int64{report.Lines, report.Matched, report.Own, report.NotServed, report.Unmatched, report.Unreadable, report.WithoutCacheStatus, report.Viewings}
	if want := []int64{15, 8, 2, 2, 1, 2, 1, 5}; !slices.Equal(got, want) || !slices.Equal(report.UnmatchedSample, []string{"/signed/[address]/c.mp4"}) {
		t.Errorf("got %+v, want the counts %v", report, want)
	}
	shown, err := json.Marshal(report)
	check(t, err)
	if all := string(shown) + f.backup(); strings.Contains(all, "192.0.2") || strings.Contains(all, "secret") {
		t.Errorf("an address or a query is kept or shown: %s", shown)
	}
}

// randomLog returns the lines of viewings that overlap, and that go on past midnight, with their number.
func randomLog(random *rand.Rand, firstClient int) (lines []string, viewings int64) {
	type watch struct {
		client int
		path   string
	}
	last := map[watch]int{}
	for minute := 23 * 60; minute < 25*60; minute += random.IntN(5) {
		w := watch{client: firstClient + random.IntN(6), path: []string{"/a/720p/1.ts", "/b.mp4"}[random.IntN(2)]}
		if minute-last[w] > 30 {
			viewings++
		}
		last[w] = minute
		lines = append(lines, logged(w.client, minute, w.path, 1+random.IntN(1000), []string{"HIT", "MISS"}[random.IntN(2)]))
	}
	return lines, viewings
}

func TestALogCountsOnceHoweverItArrives(t *testing.T) {
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		lines, viewings := randomLog(random, 0)
		whole, once := strings.Join(lines, ""), newFixture(t)
		if got := once.load("port", whole).Viewings; got != viewings {
			t.Errorf("seed %d: got %d viewings, want %d", seed, got, viewings)
		}
		views, caches := once.stored()
		before := once.backup()
		once.load("port", gzipped(t, whole), strings.ReplaceAll(whole, "\n", "\r\n"), strings.Join(lines[:openingLines], ""), "")
		if once.backup() != before {
			t.Errorf("seed %d: copies of the log changed the store", seed)
		}

		growing := newFixture(t)
		for size := 0; size < len(whole); size += random.IntN(600) { // Most cuts tear a line.
			growing.load("port", whole[:size])
		}
		growing.load("port", whole, whole[:len(whole)/2])
		growing.expect(views, caches...)

		rotated, cut := newFixture(t), 1+random.IntN(len(lines)-1)
		older, newer := strings.Join(lines[:cut], ""), strings.Join(lines[cut:], "")
		rotated.load("port", older)
		rotated.load("port", newer, gzipped(t, older))
		rotated.load("port", newer)
		rotated.expect(views, caches...)
	}
}

func TestServersAndSitesAddUp(t *testing.T) {
	f := newFixture(t)
	const healthCheck = "10.0.0.1 - - [01/Mar/2024:00:00:00 +0000] \"GET /up HTTP/1.1\" 200 2 \"-\" \"check\" -\n"
	f.load("port", healthCheck+logged(1, 0, "/b.mp4", 100, "HIT"))
	report := f.load("port", healthCheck+logged(2, 0, "/b.mp4", 300, "MISS"))
	f.load("hill", logged(3, 0, "/b.mp4", 100, "HIT"))
	port := Cache{Site: "port", Day: firstOfMarch, Requests: 2, HitRate: 0.5, ByteHitRate: 0.25}
	f.expect(map[string]int64{"b 2024-03-01 south 480p": 3}, Cache{Site: "hill", Day: firstOfMarch, Requests: 1, HitRate: 1, ByteHitRate: 1}, port)
	if !slices.Equal(report.Caches, []Cache{port}) {
		t.Errorf("the import showed %+v", report.Caches)
	}
}

func TestViewersBehindAProxyAreToldApart(t *testing.T) {
	log := logged(1, 0, "/b.mp4", 1, `"198.51.100.1" HIT`) + logged(1, 0, "/b.mp4", 1, `"2001:db8::2, 10.0.0.1" HIT`)
	if got := newFixture(t).load("port", log).Viewings; got != 2 {
		t.Errorf("got %d viewings", got)
	}
}

func TestOfTwoImportsOfOneLogAtOnceOneIsRefused(t *testing.T) {
	f, log := newFixture(t), logged(1, 0, "/b.mp4", 100, "HIT")
	_, err := f.prepare("port", log).Run(t.Context(), f.Store, func(ctx context.Context, late store.Change) (store.Outcome, error) {
		f.load("port", log)
		return f.Apply(ctx, late)
	})
	if !errors.Is(err, refusal.ErrConflict) || !store.Refused(err) {
		t.Errorf("got error %v", err)
	}
	f.expect(map[string]int64{"b 2024-03-01 south 480p": 1}, Cache{Site: "port", Day: firstOfMarch, Requests: 1, HitRate: 1, ByteHitRate: 1})
}

func TestABadFileStoresNothing(t *testing.T) {
	f, good := newFixture(t), logged(1, 0, "/b.mp4", 100, "HIT")
	lines, _ := randomLog(rand.New(rand.NewPCG(1, 0)), 0)
	zipped := gzipped(t, strings.Join(lines, ""))
	for want, bad := range map[string]string{
		"1.log: the gzip archive is cut short": zipped[:len(zipped)-10],
		"1.log:2: this is not an access log":   "\n192.0.2.1,b\n",
		"more than a day ahead":                strings.Replace(good, "2024", "2999", 1),
	} {
		_, err := f.prepare("port", good, bad).Run(t.Context(), f.Store, f.Apply)
		if !errors.As(err, new(FileError)) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "192.0.2") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	f.expect(nil)
}

func BenchmarkImport(b *testing.B) {
	const lines = 100_000
	var log strings.Builder
	for i := range lines {
		log.WriteString(logged(i%250, i/100, fmt.Sprintf("/a/720p/%d.ts", i%900), 1e6, "HIT"))
	}
	f := newFixture(b)
	im := f.prepare("port", log.String())
	im.DryRun = true
	b.SetBytes(int64(log.Len()))
	for b.Loop() {
		_, err := im.Run(b.Context(), f.Store, f.Apply)
		check(b, err)
	}
}
