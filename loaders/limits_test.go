package loaders

import (
	"archive/tar"
	"bytes"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// An oversized is a file that is past a limit, and part of its refusal.
type oversized struct{ name, content, want string }

func oversizedFiles(t testing.TB) map[string]oversized {
	var aliases strings.Builder
	fmt.Fprintf(&aliases, "url: &u http://127.0.0.1/%s\nsites:\n", strings.Repeat("a", 100_000))
	for site := range 8000 {
		fmt.Fprintf(&aliases, "- {name: s%d, servers: [{name: a, capacity: 1, url: *u}]}\n", site)
	}
	var entry bytes.Buffer
	must(t, tar.NewWriter(&entry).WriteHeader(&tar.Header{Name: "a/", Typeflag: tar.TypeDir}))
	entries := strings.Repeat(gzipped(t, strings.Repeat(entry.String(), 1000)), maxMembers/1000+1)
	bomb := gzipped(t, ratingsHeader) + strings.Repeat(gzipped(t, strings.Repeat("1,2,3,4\n", 1<<17)), 300)
	return map[string]oversized{
		"aliases":      {name: "sites.yaml", content: aliases.String(), want: "with its aliases written out"},
		"alias loop":   {name: "sites.yaml", content: "sites: &a [" + strings.Repeat("*a,", 100) + "*a]", want: "with its aliases written out"},
		"values":       {name: "sites.yaml", content: "sites: [\n" + strings.Repeat("a,a,a,a,\n", 400_000) + "]", want: "keys and values"},
		"columns":      {name: "ratings.csv", content: strings.Repeat("user,", 200_000), want: "16384 columns"},
		"open quotes":  {name: "ratings.csv", content: ratingsHeader + strings.Repeat("x\",\"\n", 200_000), want: "too many quotes"},
		"gzip":         {name: "ratings.csv.gz", content: bomb, want: "unpacks to more"},
		"gzip in gzip": {name: "ratings.csv.gz", content: gzipped(t, bomb), want: "unpacks to more"},
		"entries":      {name: "all.tgz", content: entries, want: "100000 entries"},
		"entry's name": {name: "all.zip", content: files{strings.Repeat("a", 2000): ""}.zip(t), want: "1024 bytes"},
	}
}

// refusalOf loads a file of the current folder into a sink that no record may reach.
func refusalOf(t testing.TB, name string, options Options) error {
	sink := Sink{
		Rating:  func(profiles.Rating) error { return fmt.Errorf("a rating of %s was read", name) },
		Network: func(catalog.Network) error { return fmt.Errorf("the sites of %s were read", name) },
	}
	options.SkipBadRow = func(BadRow) error { return nil }
	_, err := Load(t.Context(), []string{name}, sink, options)
	return err
}

func TestFilesPastALimitAreRefusedInLittleMemory(t *testing.T) {
	for name, o := range oversizedFiles(t) {
		files{o.name: o.content}.write(t)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := refusalOf(t, o.name, Options{})
		runtime.ReadMemStats(&after)
		allocated := after.TotalAlloc - before.TotalAlloc
		if err == nil || !strings.HasPrefix(err.Error(), o.name) || !strings.Contains(err.Error(), o.want) || allocated > 150e6 {
			t.Errorf("%s: got %.200v after allocating %d bytes", name, err, allocated)
		}
	}
}

func BenchmarkRefusal(b *testing.B) {
	for name, o := range oversizedFiles(b) {
		b.Run(name, func(b *testing.B) {
			files{o.name: o.content}.write(b)
			b.ReportAllocs()
			for b.Loop() {
				_ = refusalOf(b, o.name, Options{})
			}
		})
	}
}

func TestZipIsRefusedByItsIndexBeforeAnyRow(t *testing.T) {
	long := files{}
	for i := range 300 {
		long[fmt.Sprint(i, strings.Repeat("a", 60_000))] = ""
	}
	for want, archive := range map[string]files{
		"unpacks to more": {"a/ratings.csv": someRatings, "b/ratings.csv": someRatings},
		"list of entries": long,
	} {
		files{"all.zip": archive.zip(t)}.write(t)
		if err := refusalOf(t, "all.zip", Options{MaxUnpackedBytes: int64(len(someRatings)) + 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.200v, want %s", err, want)
		}
	}
}

func TestSmallArchivesShareOneAllowance(t *testing.T) {
	// A tar archive's padding is unpacked and not parsed, which keeps this quick.
	padding := strings.Repeat(gzipped(t, string(make([]byte, 1<<20))), 130)
	archive := gzipped(t, files{"movies.csv": someMovies}.tar(t)) + padding
	files{"a.tgz": archive, "b.tgz": archive}.write(t)
	var lines []string
	if _, err := Load(t.Context(), []string{"."}, recorder(&lines), Options{}); err == nil || !strings.HasPrefix(err.Error(), "b.tgz: the archive unpacks to more") {
		t.Errorf("got %v", err)
	}
}
