package sample

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

func generate(t *testing.T, size Size, seed uint64) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "sample")
	if err := Write(t.Context(), dir, size, seed); err != nil {
		t.Fatal(err)
	}
	return dir
}

// readRows returns the rows of a CSV file, whose first line must be header.
func readRows(t *testing.T, dir, name, header string) [][]string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil || strings.Join(rows[0], ",") != header {
		t.Fatalf("%s: %v; want the header %s", name, err, header)
	}
	return rows[1:]
}

// readHistories returns the ratings by user, in the file's order and with ids counted from 0.
func readHistories(t *testing.T, dir string, size Size) [][]rating {
	t.Helper()
	histories := make([][]rating, size.Users)
	for _, row := range readRows(t, dir, "ratings.csv", "userId,movieId,rating,timestamp") {
		user, _ := strconv.Atoi(row[0])
		title, _ := strconv.Atoi(row[1])
		stars, _ := strconv.ParseFloat(row[2], 64)
		time, _ := strconv.ParseInt(row[3], 10, 64)
		if user < 1 || user > size.Users || title < 1 || title > size.Titles || stars < 0.5 || stars > 5 ||
			float64(int(2*stars)) != 2*stars || time < newYear(firstYear) || time > newYear(lastYear+1) {
			t.Fatalf("bad rating %q", row)
		}
		histories[user-1] = append(histories[user-1], rating{title - 1, byte(2 * stars), time})
	}
	return histories
}

func TestAnySizeIsMetExactly(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		size := Size{Users: rapid.IntRange(1, 40).Draw(r, "users"), Titles: rapid.IntRange(1, 80).Draw(r, "titles")}
		size.Ratings = rapid.IntRange(1, size.Users*size.Titles).Draw(r, "ratings")
		rows, distinct := 0, map[[2]int]bool{}
		for user, history := range readHistories(t, generate(t, size, rapid.Uint64().Draw(r, "seed")), size) {
			if len(history) == 0 && size.Ratings >= size.Users {
				r.Fatalf("user %d rates nothing", user+1)
			}
			for _, rated := range history {
				rows, distinct[[2]int{user, rated.title}] = rows+1, true
			}
		}
		if rows != size.Ratings || len(distinct) != rows {
			r.Fatalf("%d rows, %d distinct", rows, len(distinct))
		}
	})
}

func TestTitlesRenditionsAndUsers(t *testing.T) {
	const seed = 7
	size := Size{Users: 30, Titles: 50, Ratings: 200, Plays: 200}
	dir := generate(t, size, seed)
	var renditions, users [][]string
	for i, row := range readRows(t, dir, "movies.csv", "movieId,title,genres") {
		if !regexp.MustCompile(fmt.Sprintf(`^Sample %d: [\w ]+ \(\d{4}\)$`, i+1)).MatchString(row[1]) {
			t.Errorf("%q is not labelled as a sample", row)
		}
		for _, r := range catalog.SimulateRenditions(row[0], seed) {
			renditions = append(renditions, []string{row[0], r.Resolution.String(), fmt.Sprint(r.Size)})
		}
	}
	for i := range size.Users {
		user := profiles.SimulateUser(strconv.Itoa(i+1), seed)
		users = append(users, []string{user.ID, user.MaxResolution.String(), fmt.Sprint(*user.Weight)})
	}
	if got := readRows(t, dir, "renditions.csv", "movieId,resolution,size_bytes"); !reflect.DeepEqual(got, renditions) {
		t.Errorf("renditions are %q, want %q", got, renditions)
	}
	if got := readRows(t, dir, "users.csv", "userId,max_resolution,recommendation_weight"); !reflect.DeepEqual(got, users) {
		t.Errorf("users are %q, want %q", got, users)
	}
}

func TestTheSeedDecides(t *testing.T) {
	size := Size{Users: 30, Titles: 50, Ratings: 200, Plays: 200}
	dirs := []string{generate(t, size, 1), generate(t, size, 1), generate(t, size, 2)}
	for _, output := range Demo.outputs() {
		var contents []string
		for _, dir := range dirs {
			content, _ := os.ReadFile(filepath.Join(dir, output.name))
			contents = append(contents, string(content))
		}
		if contents[0] != contents[1] || contents[0] == contents[2] {
			t.Errorf("%s does not follow the seed", output.name)
		}
	}
}

func TestImpossibleSizesAreRefused(t *testing.T) {
	for size, want := range map[Size]string{
		{Users: 0, Titles: 5, Ratings: 5}: "users, not 0", {Users: 5, Titles: -1, Ratings: 5}: "titles, not -1", {Users: 5, Titles: maxTitles + 1, Ratings: 5}: "titles, not",
		{Users: 5, Titles: 5, Ratings: 0}: "ratings, not 0", {Users: 5, Titles: 5, Ratings: 26}: "1 to 25 ratings, not 26",
	} {
		if err := Write(t.Context(), t.TempDir(), size, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", size, err, want)
		}
	}
}

func TestExistingFilesAreKept(t *testing.T) {
	for _, output := range Demo.outputs() {
		dir := t.TempDir()
		path := filepath.Join(dir, output.name)
		if err := os.WriteFile(path, []byte("mine"), 0o644); err != nil {
			t.Fatal(err)
		}
		err := Write(t.Context(), dir, Demo, 1)
		content, _ := os.ReadFile(path)
		left, _ := os.ReadDir(dir)
		if !errors.Is(err, fs.ErrExist) || string(content) != "mine" || len(left) != 1 {
			t.Errorf("%s: got %v, and left %v", output.name, err, left)
		}
	}
}

func TestCancellingLeavesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	err := Write(ctx, dir, Demo, 1)
	if left, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("got %v, and left %v", err, left)
	}
}

func BenchmarkWrite(b *testing.B) {
	for b.Loop() {
		if err := Write(b.Context(), b.TempDir(), Demo, 1); err != nil {
			b.Fatal(err)
		}
	}
}
