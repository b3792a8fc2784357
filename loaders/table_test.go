package loaders

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"
)

func utf16Of(order binary.AppendByteOrder, s string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

const (
	aRating          = "1 2 4.5 1706659200"
	aMovie           = "2 Café [Drama War]"
	renditionsHeader = "movieId,resolution,size_bytes\n"
)

var goodFiles = []struct{ about, name, content, want string }{
	{"tenant", "movies.csv", "movieId,title,genres,tenant\n1,\"A, \"\"B\"\"\",(no genres listed),acme", `1 A, "B" [] acme`},
	{"urls", "renditions.csv", "movieId,resolution,size_bytes,url\n1,4K,1.5GB,/a | /b\n", "1 2160p 1500000000 [/a /b]"},
	{"users", "users.csv", "userId,max_resolution,weight,tolerance,site\n1,FHD,50.6%,0,a|b\n2,,NULL\n",
		`{"user_id":"1","max_resolution":"1080p","recommendation_weight":0.506,"tolerance":0,"sites":["a","b"]}` + "\n" + `{"user_id":"2"}`},
	{"100K ratings", "u.data", "1\t2\t4.5\t1706659200\n", aRating},
	{"100K titles", "u.item", "2|Caf\xe9|||x|1|0|0|0|0|0|0|0|1|0|0|0|0|0|0|0|0|1|0\n", aMovie},
	{"1M ratings", "ratings.dat", "1::2::4.5::1706659200\n", aRating},
	{"10M titles", "movies.dat", "2::\"Café: Two::Drama\n", `2 "Café: Two [Drama]`},
	{"byte-order mark", "movies.csv", byteOrder + someMovies, aMovie},
	{"UTF-16", "x.txt", utf16Of(binary.LittleEndian, byteOrder+strings.ReplaceAll(someMovies, ",", "\t")), aMovie},
	{"UTF-16 unmarked", "movies.csv", utf16Of(binary.BigEndian, someMovies), aMovie},
	{"late Windows-1252", "movies.csv", "movieId,title,genres" + strings.Repeat("\n", 3*chunkBytes) + "2,Caf\xe9,Drama|War", aMovie},
	{"CR", "ratings.csv", strings.ReplaceAll(someRatings, "\n", "\r"), aRating},
	{"semicolons", "ratings.csv", "sep=;\r\nuserId;movieId;rating;timestamp\r\n1,0;2;4,50;31.01.2024\r\n;;;\r\n", aRating},
	{"spellings", "Export.CSV", "Ratings, January\n\n,Stars,note,Item ID,user_id,TIME\n0, 4.5 ,x, \"2\" ,1.0,1706659200000\n", aRating},
	{"joined files", "movies.csv", someMovies + byteOrder + someMovies, aMovie + "\n" + aMovie},
	{"ids stay text", "ratings.csv", "userId,movieId,rating\n007,12e5,1\n=\"01\",1.10,2\n", "007 12e5 1 0\n01 1.10 2 0"},
	{"guarded cells", "movies.csv", "movieId,title,genres\n'@1,''=A,'-x|y\n2,'Til,\n", "@1 '=A [-x y]\n2 'Til []"},
	{"lists of programs", "movies.csv", "movieId;title;genres;tenant\n1;A;['Drama', 'War'];NULL\n[\"1.0\"];B;[\"a|b\"];NA\n", "1 A [Drama War]\n1.0 B [a|b] NA"},
	{"all digits shown", "renditions.csv", renditionsHeader + "1,720,9.53000E+05\n", "1 720p 953000 []"},
	{"grouped sizes", "renditions.csv", "movieId;resolution;size\n1;720;1.553.000\n2;720;1,5 GB\n3;720;1 553 000,00\n",
		"1 720p 1553000 []\n2 720p 1500000000 []\n3 720p 1553000 []"},
}

func TestGoodFiles(t *testing.T) {
	for _, c := range goodFiles {
		t.Run(c.about, func(t *testing.T) {
			if got, err := loadFile(t, c.name, c.content); err != nil || got != c.want {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}

func TestTimes(t *testing.T) {
	for _, cell := range []string{
		"1706659200.0", "1706659200123", "1706659200123456", "1706659200123456789", "1,706,659,200",
		"2024-01-31", "2024/1/31", "31/01/2024", "1/31/2024 12:00 AM", "31.1.2024 00:00", "31-Jan-2024", "January 31, 2024",
		"2024-01-31T00:00:00.5Z", "2024-01-31 02:00:00+02", "2024-01-30 21:00:00 -0300", "Wed, 31 Jan 2024 00:00:00 GMT",
	} {
		if got, err := loadFile(t, "ratings.csv", ratingsHeader+`1,2,4.5,"`+cell+`"`); err != nil || got != aRating {
			t.Errorf("%s: got %q, %v", cell, got, err)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"ratings.csv", someRatings + "1,2,four,3\n", `ratings.csv:3: rating "four" is not a number`},
		{"ratings.csv", ratingsHeader + "1,2,NaN,3\n", `ratings.csv:2: rating "NaN" is not a number`},
		{"ratings.csv", someRatings + "1,2,4,3\n1,2,9,3\n", "ratings.csv:4: rating 9 is not between"},
		{"ratings.csv", ratingsHeader + ",2,3,4\n", "ratings.csv:2: userId is empty"},
		{"ratings.csv", ratingsHeader + "1,2,4,5,3\n", "ratings.csv:2: the row has 5 cells"},
		{"ratings.csv", ratingsHeader + "1,2\n", "ratings.csv:2: expected 4 cells"},
		{"ratings.csv", ratingsHeader + "1,2,3,01/02/2024\n", "the day or the month may come first"},
		{"ratings.csv", ratingsHeader + "1,2,3,31/01/24\n", "its year has two digits"},
		{"ratings.csv", ratingsHeader + "1,2,3,45322\n", "a date saved as a number"},
		{"ratings.csv", ratingsHeader + "1,2,3,20240131\n", "a date saved as a number"},
		{"ratings.csv", ratingsHeader + "1,2,3,20240131201500\n", "is not a time"},
		{"ratings.csv", ratingsHeader + "1,2,3,1.7E+12\n", "scientific notation"},
		{"ratings.csv", ratingsHeader + "1.23E+11,2,3,4\n", "scientific notation"},
		{"ratings.csv", ratingsHeader + "1,1.000,3,4\n", "thousands separator"},
		{"ratings.csv", "userId;movieId;rating\n1;2;1.234\n", `rating "1.234" is ambiguous`},
		{"ratings.csv", "userId,movieId,score\n1,2,3\n", "ratings.csv:1: there is no column rating"},
		{"ratings.csv", "userId,movieId,rating,Rating\n", "both stand for rating"},
		{"ratings.csv", "a,b,c\n", "ratings.csv:1: there is no header"},
		{"ratings.csv", "", "the file is empty"},
		{"ratings.csv", ratingsHeader, "ratings.csv: nothing to read"},
		{"ratings.csv", someRatings + "\x00\x00", "ratings.csv:3: this is not text"},
		{"ratings.csv", someRatings + strings.Repeat("1", 2*maxLineBytes), "ratings.csv:3: the line is longer"},
		{"x.csv", "userId,movieId,rating,title,genres\n", "fits both movies.csv and ratings.csv"},
		{"movies.csv", "movieId,title,genres\r\n1,\"A\r\nB\",War\r\n,C,War\r\n", "movies.csv:4: movieId is empty"},
		{"movies.csv", someMovies + "3,\"A,War\n4,B,War\n", "movies.csv:3: a quote opens here and is never closed"},
		{"movies.csv", someMovies + "3,\"" + strings.Repeat("a\n", maxLineBytes), "movies.csv:3: a quote opens here and is not closed within"},
		{"movies.csv", someMovies + "3,\"A\" B,War\n", "movies.csv:3: text follows a closing quote"},
		{"movies.csv", someMovies + "3,\xcc\xee\xf1\xea\xe2\xe0,War\n", "movies.csv:3: the text is neither"},
		{"movies.csv", someMovies + "3,Café \xe9,War\n", "movies.csv:3: the line mixes UTF-8"},
		{"ratings.csv", "userId;movieId;rating\n1;2;1.234,5\n", "rating 1234.5 is not between"},
		{"renditions.csv", renditionsHeader + "1,720p,0\n", "renditions.csv:2: size_bytes 0 is not above 0"},
		{"renditions.csv", renditionsHeader + "1,720p,-5\n", "is not a size above 0"},
		{"renditions.csv", renditionsHeader + "1,720p,1.5\n", "add a unit"},
		{"renditions.csv", renditionsHeader + "1,720p,\"1,500 MB\"\n", "is ambiguous"},
		{"renditions.csv", renditionsHeader + "1,720p,1.55E+09\n", "scientific notation"},
		{"renditions.csv", renditionsHeader + "1,big,5\n", `resolution "big" is not`},
		{"users.csv", "userId,max_resolution,tolerance\n1,720p,1\n", "users.csv:2: tolerance 1 is not"},
		{"users.csv", "userId,max_resolution,tolerance\n1,720p,-0.1\n", "users.csv:2: tolerance -0.1 is not"},
		{"users.csv", "userId,max_resolution,weight\n1,720p,1.5\n", "users.csv:2: recommendation_weight 1.5 is not"},
		{"users.csv", "userId,tolerance\n1,0\n", "users.csv:1: there is no column max_resolution"},
		{"movies.csv", "title,genres\nA,War\n", "movies.csv:1: there is no column movieId"},
		{"renditions.csv", "movieId,resolution\n1,720p\n", "renditions.csv:1: there is no column size_bytes"},
		{"u.data", "1\t2\t3\t4\n1\t2\tfour\t4\n", `u.data:2: rating "four" is not a number`},
		{"u.item", "1|A|||" + strings.Repeat("|2", 19), "is not a genre flag"},
		{"ratings.dat", "1::2::3\n", "ratings.dat:1: expected 4 cells"},
	} {
		_, err := loadFile(t, c.name, c.content)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v; want one line with %q", err, c.want)
		}
	}
}

func TestFurtherBadRowsAreListed(t *testing.T) {
	const line = "ratings.csv:%d: rating \"x\" is not a number"
	lines := func(numbers ...int) string {
		var all []string
		for _, n := range numbers {
			all = append(all, fmt.Sprintf(line, n))
		}
		return strings.Join(all, "\n")
	}
	for bad, want := range map[int]string{
		1: lines(3), 2: lines(3, 5), 5: lines(3, 5, 7, 9, 11), 100: lines(3, 5, 7, 9, 11) + "\nratings.csv: more rows are bad, from line 13 on",
	} {
		got, err := loadFile(t, "ratings.csv", someRatings+strings.Repeat("1,2,x,4\n1,2,3,4\n", bad))
		if err == nil || err.Error() != want || got != aRating {
			t.Errorf("got records %q and error %v; want the first row and %s", got, err, want)
		}
	}
}

func TestALastRowOfSumsIsPointedOut(t *testing.T) {
	for text, noted := range map[string]bool{
		"ana,720p,0.5\nTOTAL,,0.5\n\n": true,
		"total,720p,0.5\nana,,0.5\n":   false,
		"ana,720p,0.5\nsumi,,0.5\n":    false,
	} {
		files{"users.csv": "userId,max_resolution,recommendation_weight\n" + text}.write(t)
		var users []string
		summary, err := Load(t.Context(), []string{"users.csv"}, recorder(&users), Options{})
		must(t, err)
		notes := strings.Join(summary.Files[0].Notes, "\n")
		if len(users) != 2 || strings.Contains(notes, `the userId "Total"`) != noted {
			t.Errorf("%q gives the users %q and the notes %q", text, users, notes)
		}
	}
}
