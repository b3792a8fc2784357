package sample

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

var withMedia = Size{Users: 20, Titles: 30, Plays: 200, Series: 1, Media: true}

func TestMediaHaveTheSizesOfTheCatalogAndTheLog(t *testing.T) {
	dir := generate(t, withMedia, 1)
	sizeOf := func(urls ...string) string {
		var total int64
		for _, url := range urls {
			info, err := os.Stat(filepath.Join(dir, mediaFolder, url))
			if err != nil {
				t.Fatal(err)
			}
			total += info.Size()
		}
		return strconv.FormatInt(total, 10)
	}
	for _, row := range readRows(t, dir, "renditions.csv", "movieId,resolution,size_bytes,url") {
		folder := path.Join(path.Dir(row[3]), row[1])
		if got := sizeOf(row[3], folder+"/index.m3u8", folder+"/1.ts"); got != row[2] {
			t.Errorf("the files of %v have %s bytes", row, got)
		}
	}

	log, err := os.ReadFile(filepath.Join(dir, "access.log"))
	if err != nil {
		t.Fatal(err)
	}
	segments, hits, requested := 0, 0, map[string]bool{}
	for line := range strings.Lines(string(log)) {
		fields := strings.Fields(line)
		url, size, hit := fields[6], fields[9], fields[12] == "HIT"
		if size != sizeOf(url) || hit && !requested[url] {
			t.Fatalf("no cache logs %s", line)
		}
		requested[url] = true
		if hit {
			hits++
		}
		if path.Ext(url) == ".ts" {
			segments++
		}
	}
	if segments != withMedia.Plays || hits == 0 {
		t.Errorf("the log has %d segments and %d hits for %d plays", segments, hits, withMedia.Plays)
	}
}

func TestExistingMediaAreKept(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, mediaFolder), 0o755); err != nil {
		t.Fatal(err)
	}
	err := Write(t.Context(), dir, withMedia, 1)
	if left, _ := os.ReadDir(dir); !errors.Is(err, fs.ErrExist) || len(left) != 1 || left[0].Name() != mediaFolder {
		t.Errorf("got %v, and left %v", err, left)
	}
}
