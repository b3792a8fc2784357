package loaders

import (
	"slices"
	"testing"
)

const aPointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n"

func mapping(ours, theirs string) Options { return Options{Columns: map[string]string{ours: theirs}} }

var columnReadings = []reading{
	{about: "bare ratings", name: "ratings.csv", content: "1,2,4.5,1706659200\n1,3,2\n", want: aRating + "; 1 3 2 0", note: "there is no header"},
	{about: "bare titles", name: "movies.csv", content: "2,Café,Drama|War\n3,Movie,\n", want: aMovie + "; 3 Movie []", note: "there is no header"},
	{about: "colons", name: "movies.csv", content: "2::\"A\", B, C::War\n", want: `2 "A", B, C [War]`, note: "there is no header"},
	{about: "colons and a header", name: "a.txt", content: "user::item::rating\n1::2::3\n", want: "1 2 3 0"},
	{about: "years for genres", name: "movies.csv", content: "1,A,1999\n", fault: "--header movieId,title,genres"},
	{about: "years for names", name: "movies.csv", content: "1,1999,A\n", fault: "there is no header"},
	{about: "a foreign header", name: "movies.csv", content: "code,titel,soort\n1,A,War\n", fault: "--column movieId=NAME"},
	{about: "row numbers", name: "ratings.csv", content: "0,7,2,4.5\n", fault: "--header userId,movieId,rating"},
	{about: "a given header", name: "a.txt", content: "2 x 1 4.5\n", options: Options{Header: []string{"movieId", "-", "user", "rating"}},
		want: "1 2 4.5 0", note: "there is no header"},
	{about: "a given header, fixed form", name: "ratings.dat", content: "2::1::3\n", options: Options{Header: []string{"movieId", "userId", "rating"}}, want: "1 2 3 0"},
	{about: "a header of its own", name: "ratings.csv", content: someRatings, options: Options{Header: []string{"movieId", "userId", "rating"}}, want: aRating},
	{about: "too few names", name: "ratings.csv", content: "1,2,3,4\n", options: Options{Header: []string{"userId", "movieId", "rating"}}, fault: "first row has 4"},
	{about: "useless names", name: "ratings.csv", content: "1,2\n", options: Options{Header: []string{"userId", "movieId"}}, fault: "lacks a column"},
	{about: "a suggestion", name: "ratings.csv", content: "userId,Id,rating\n1,2,3\n", fault: "--column movieId=Id"},
	{about: "a suggestion for any name", name: "a.csv", content: "anime_id,name,genre,rating\n1,A,War,8\n", fault: "--column movieId=anime_id"},
	{about: "mapped", name: "a.csv", content: "anime_id,name,genre,rating\n1,A,War,8\n", options: mapping("movieId", "anime_id"), want: "1 A [War]", note: "read as movieId"},
	{about: "mapped over our name", name: "a.csv", content: "user,item,rating,score\n1,2,x,3\n", options: mapping("rating", "Score"), want: "1 2 3 0", note: "read as rating"},
	{about: "mapped in vain", name: "a.csv", content: someMovies, options: mapping("genres", "kind"), want: aMovie, note: "had no effect"},
	{about: "mapped backwards", name: "a.csv", content: someMovies, options: mapping("anime_id", "movieId"), fault: "our name comes first"},
	{about: "shows", name: "a.csv", content: "show_id,type,title,rating,listed_in\ns1,Movie,A,PG,War\n", want: "s1 A [War]"},
	{about: "RecBole ratings", name: "a.inter", content: "user_id:token\titem_id:token\trating:float\ttimestamp:float\n1\t2\t4.5\t1706659200\n", want: aRating},
	{about: "RecBole titles", name: "a.item", content: "item_id:token\tmovie_title:token_seq\tclass:token_seq\n2\t\"A\" B\tDrama War\n", want: `2 "A" B [Drama War]`, note: "spaces"},
	{about: "no name", name: "items.csv", content: "ITEM_ID,GENRE,YEAR\nt1,War,2001\n", want: "t1 t1 [War]", note: "name is its id"},
	{about: "no genres", name: "names.csv", content: "movieId,title\nt1,A\n", want: "t1 A []", note: "have no genres"},
	{about: "ids alone", name: "movies.csv", content: "movieId\nt1\n", want: "t1 t1 []", note: "name is its id"},
	{about: "a lookup table", name: "people.csv", content: "id,name\n1,Ana\n", fault: "nothing to read"},
	{about: "a log with names", name: "log.csv", content: "userId,movieId,title\n1,2,A\n", fault: "nothing to read"},
	{about: "a pointer", name: "ratings.csv", content: aPointer, fault: "ratings.csv: this is a Git LFS pointer"},
	{about: "a pointer to an archive", name: "a.zip", content: aPointer, fault: "Git LFS pointer"},
	{about: "a pointer of any name", name: "a.csv", content: aPointer, fault: "Git LFS pointer"},
}

func TestColumns(t *testing.T) { checkReadings(t, columnReadings, recorder) }

func TestSideTablesLeaveAWholeCatalogAlone(t *testing.T) {
	files{"movies.csv": someMovies, "posters.csv": "movieId,title,poster\n2,Cafe,a.png\n", "tags.csv": aPointer}.write(t)
	var lines []string
	summary, err := Load(t.Context(), []string{"."}, recorder(&lines), Options{})
	if err != nil || !slices.Equal(lines, []string{aMovie}) || len(summary.Skipped) != 2 {
		t.Errorf("got %q, %+v, %v", lines, summary, err)
	}
}
