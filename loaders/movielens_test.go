package loaders

import (
	"slices"
	"strings"
	"testing"
)

// genreFlags ends a row of u.item, with the flags at the given places set.
func genreFlags(places ...int) string {
	flags := slices.Repeat([]string{"|0"}, 19)
	for _, place := range places {
		flags[place] = "|1"
	}
	return strings.Join(flags, "") + "\n"
}

// Each layout holds the same made-up data, beside the other files of its download.
var movieLensLayouts = map[string]files{
	"CSV": {
		"ml/movies.csv":  "movieId,title,genres\r\n1,\"\"\"Été\"\", L' (1990)\",Action|Western\r\n2,Fog: Two,(no genres listed)\r\n",
		"ml/ratings.csv": ratingsHeader + "7,1,4.0,881000000\r\n8,2,1.0,882000000\r\n",
		"ml/links.csv":   "movieId,imdbId,tmdbId\n1,01,2\n", "ml/tags.csv": "userId,movieId,tag,timestamp\n7,1,fun,3\n",
		"ml/genome-tags.csv": "tagId,tag\n1,fun\n", "ml/checksums.txt": "0f  movies.csv\n", "ml/README.txt": "Summary\n",
	},
	"100K": {
		"ml/u.item":  "1|\"\xc9t\xe9\", L' (1990)|01-Jan-1990||a?b" + genreFlags(1, 18) + "2|Fog: Two|||" + genreFlags(0),
		"ml/u.data":  "7\t1\t4\t881000000\n8\t2\t1\t882000000\n",
		"ml/u1.base": "7\t1\t4\t881000000\n", "ml/ua.test": "8\t2\t1\t882000000\n", "ml/u.genre": "unknown|0\n",
		"ml/u.user": "7|30|F|other|00000\n", "ml/u.info": "2 users\n", "ml/mku.sh": "#!/bin/sh\n", "ml/README": "Summary\n",
	},
	"1M": {
		"ml/movies.dat":  "1::\"\xc9t\xe9\", L' (1990)::Action|Western\n2::Fog: Two::\n",
		"ml/ratings.dat": "7::1::4::881000000\n8::2::1::882000000\n",
		"ml/users.dat":   "7::F::25::0::00000\n", "ml/README": "Summary\n",
	},
	"10M": {
		"ml/movies.dat":  "1::\"Été\", L' (1990)::Action|Western\n2::Fog: Two::(no genres listed)\n",
		"ml/ratings.dat": "7::1::4::881000000\n8::2::1::882000000\n",
		"ml/tags.dat":    "7::1::fun::3\n", "ml/README.html": "<html>",
	},
}

func TestMovieLensLayoutsAgree(t *testing.T) {
	want := []string{`1 "Été", L' (1990) [Action Western]`, "2 Fog: Two []", "7 1 4 881000000", "8 2 1 882000000"}
	for layout, set := range movieLensLayouts {
		eachGzipped := files{}
		for name, content := range set {
			eachGzipped[name+".gz"] = gzipped(t, content)
		}
		for packing, onDisk := range map[string]files{"folder": set, "zip": {"ml.zip": set.zip(t)}, "gzip": eachGzipped} {
			t.Run(layout+" "+packing, func(t *testing.T) {
				onDisk.write(t)
				var lines []string
				summary, err := Load(t.Context(), []string{"."}, recorder(&lines), Options{})
				must(t, err)
				if slices.Sort(lines); !slices.Equal(lines, want) {
					t.Errorf("records %q, want %q", lines, want)
				}
				if len(summary.Files) != 2 || len(summary.Skipped) != len(set)-2 {
					t.Errorf("summary %+v", summary)
				}
			})
		}
	}
}

func TestBadRowInArchiveNamesItsFile(t *testing.T) {
	_, err := loadFile(t, "ml.zip", files{"ml/ratings.dat": "7::1::4::5\n7::2::x::5\n"}.zip(t))
	if want := `ml.zip/ml/ratings.dat:2: rating "x" is not a number`; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}
