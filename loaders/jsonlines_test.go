package loaders

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

const (
	jsonRating = `{"userId":1,"movieId":"2","rating":4.5}` + "\n"
	jsonMovies = `{"movieId":2,"title":"Café","genres":["Drama","War"]}` + "\n" + `{"title":"B","movieId":3}` + "\n"
)

func TestJSONLinesReadLikeCSV(t *testing.T) {
	const pastFirstChunk = 3000
	for name, c := range map[string]struct{ jsonLines, csv string }{
		"ids and times": {
			`{"User ID": 7.000, "item_id": 12345678901234567890, "stars": 45e-1, "ts": 1706659200123.0}` + "\n\n" +
				`{"User ID": "007", "item_id": 1e3, "stars": "3", "ts": "2024-01-31T20:15:00Z", "extra": {"a": ["}"]}}` + "\n" +
				`{"User ID": "a\"\u00e9", "item_id": 1, "stars": 2, "ts": NaN}`,
			ratingsHeader + "7,12345678901234567890,4.5,1706659200\n007,1000,3,2024-01-31T20:15:00Z\na\"é,1,2,\n",
		},
		"titles": {
			`{"id":1,"title":"A, B","genres":["Drama",null,"War"],"withdrawn":true}` + "\n" + `{"id":2,"title":1917,"genres":[],"tenant":null}`,
			"id,title,genres,withdrawn\n1,\"A, B\",Drama|War,true\n2,1917,,\n",
		},
		"renditions": {`{"movieId":1,"res":1080,"size":4.2e9,"urls":["/a","/b"]}`, "movieId,res,size,urls\n1,1080p,4.2GB,/a|/b\n"},
		"users":      {`{"userId":"ana","max_res":null,"tolerance":0.125}`, "userId,max_res,tolerance\nana,,12.5%\n"},
		"views":      {`{"movieId":1,"date":"2024-12-31","region":"NA","views":1234.0}`, "movieId,date,region,views\n1,2024-12-31,NA,1234\n"},
		"scores":     {`{"userId":1,"movieId":2,"score":1e-9}`, "userId,movieId,score\n1,2,1e-9\n"},
		"a late optional key": {
			strings.Repeat(jsonRating, pastFirstChunk) + `{"time":1706659200,"userId":1,"movieId":3,"rating":2}` + "\n" + jsonRating,
			ratingsHeader + strings.Repeat("1,2,4.5,\n", pastFirstChunk) + "1,3,2,1706659200\n1,2,4.5,\n",
		},
		"a late required key": {
			strings.Repeat(`{"movieId":1,"title":"Amber Road"}`+"\n", pastFirstChunk) + `{"movieId":2,"title":"B","genres":"War"}`,
			"movieId,title,genres\n" + strings.Repeat("1,Amber Road,\n", pastFirstChunk) + "2,B,War\n",
		},
	} {
		t.Run(name, func(t *testing.T) { files{"table.jsonl": c.jsonLines}.readsLikeCSV(t, c.csv, Options{}) })
	}
}

func TestJSONLinesHoweverSaved(t *testing.T) {
	windows := strings.ReplaceAll(jsonMovies, "\n", "\r\n")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	must(t, err)
	for name, saved := range map[string]files{
		"byte-order mark": {"movies.jsonl": byteOrder + windows},
		"UTF-16":          {"Movies.NDJSON": utf16},
		"Windows-1252":    {"movies.jsonl": strings.ReplaceAll(windows, "é", "\xe9")},
		"another name":    {"export.json": utf16},
		"gzip":            {"movies.jsonl.gz": gzipped(t, jsonMovies)},
		"zip":             {"all.zip": files{"a/movies.ndjson": jsonMovies}.zip(t)},
		"parts":           {"movies/part-0.jsonl": "", "movies/part-1.jsonl": jsonMovies, "log.jsonl": "[1]\n"},
	} {
		t.Run(name, func(t *testing.T) { saved.readsLikeCSV(t, someMovies+"3,B,\n", Options{}) })
	}
}

func TestJSONLinesErrors(t *testing.T) {
	var manyKeys strings.Builder
	for i := range maxKeys {
		fmt.Fprintf(&manyKeys, "{\"k%d\":1}\n", i)
	}
	timed := strings.Repeat(`{"userId":1,"movieId":2,"rating":4,"time":1706659200}`+"\n", 2000)
	for content, want := range map[string]string{
		jsonRating + "\n" + `{"userId":1,"movieId":2,"rating":"four"}`: `ratings.jsonl:3: rating "four" is not a number`,
		jsonRating + `{"userId":1,"rating":4}`:                         `ratings.jsonl:2: movieId is empty`,
		jsonRating + `{"userId":1,"movieId":2,"rating":four}`:          `ratings.jsonl:2: the value of "rating" is not valid JSON`,
		jsonRating + `{"userId":{"id":1},"movieId":2,"rating":4}`:      `ratings.jsonl:2: "userId" holds an object`,
		jsonRating + `{"userId":1,"movieId":2`:                         `ratings.jsonl:2: the line is not one whole JSON object`,
		"[" + jsonRating + "]":                                         `ratings.jsonl:1: the line is not one whole JSON object`,
		`{"userId":1,"movieId":2}`:                                     `no column rating`,
		jsonRating + manyKeys.String():                                 `limit of 1000 different keys`,
		timed + `{"timestamp":1}`:                                      `ratings.jsonl:2001: keys "time" and "timestamp" both stand for timestamp`,
	} {
		files{"ratings.jsonl": content}.isRefused(t, want)
	}
}

func TestJSONLinesSkipBadRows(t *testing.T) {
	var bad []BadRow
	skip := func(row BadRow) error { bad = append(bad, row); return nil }
	files{"ratings.jsonl": "oops\n" + jsonRating}.readsLikeCSV(t, ratingsHeader+"1,2,4.5,\n", Options{SkipBadRow: skip})
	if len(bad) != 1 || bad[0].Line != 1 || !slices.Equal(bad[0].Cells, []string{"oops"}) {
		t.Errorf("got the bad rows %v", bad)
	}
}

// FuzzJSONLines reads any bytes as JSON Lines. The records are valid and counted,
// and a line that encoding/json reads as an object has the same keys and strings.
func FuzzJSONLines(f *testing.F) {
	for _, seed := range []string{jsonRating, jsonMovies, `{ "a" : [ 1.50 , "\"]" , null ] , "b\n" : {"c":[]} }`, `{"a":NaN,}`} {
		f.Add(seed)
	}
	path := filepath.Join(f.TempDir(), "any.jsonl")
	f.Fuzz(func(t *testing.T, content string) {
		must(t, os.WriteFile(path, []byte(content), 0o644))
		_, _ = loadCounted(t, path, func(BadRow) error { return nil })

		var want map[string]any
		if !utf8.ValidString(content) || strings.Contains(content, "\r") || json.Unmarshal([]byte(content), &want) != nil || want == nil {
			return
		}
		members, err := parseObject(nil, content)
		must(t, err)
		got := map[string]string{}
		for _, m := range members {
			got[m.key] = m.text
		}
		for key, value := range want {
			cell, found := got[key]
			if text, isString := value.(string); !found || isString && cell != text {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	})
}
