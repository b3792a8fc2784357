package crashtest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func get[T any](t *testing.T, url string) (body T) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	check(t, err)
	response, err := programtest.Client.Do(request)
	check(t, err)
	defer func() { check(t, response.Body.Close()) }()
	if response.StatusCode != http.StatusOK {
		t.Fatalf("GET %s: %s", url, response.Status)
	}
	check(t, json.NewDecoder(response.Body).Decode(&body))
	return body
}

// madeUp is a data set in which each user has rated a third of the titles.
type madeUp struct{ titles, users int }

// write puts the files in dir. Every title, user and rating carries the edition.
func (m madeUp) write(t *testing.T, dir string, edition int) string {
	movies := []byte("movieId,title,genres\n")
	renditions := []byte("movieId,resolution,size_bytes\n")
	users := []byte("userId,max_resolution,recommendation_weight\n")
	ratings := []byte("userId,movieId,rating,timestamp\n")
	genres := []string{"Drama", "Comedy", "Action|Drama", "Horror", "Comedy|Romance"}
	for title := 1; title <= m.titles; title++ {
		movies = fmt.Appendf(movies, "%d,Título %d/%d,%s\n", title, title, edition, genres[title%len(genres)])
		renditions = fmt.Appendf(renditions, "%d,720p,%d\n%[1]d,1080p,%[3]d\n", title, (400+title)*1e6, (900+title)*1e6)
	}
	for user := 1; user <= m.users; user++ {
		users = fmt.Appendf(users, "%d,%dp,%v\n", user, 720+user%2*360, weightOf(edition))
		for title := 1 + user%3; title <= m.titles; title += 3 {
			ratings = fmt.Appendf(ratings, "%d,%d,%d,%d\n", user, title, 1+(user*title+user/3)%5, timeOf(edition))
		}
	}
	for name, text := range map[string][]byte{"movies.csv": movies, "renditions.csv": renditions, "users.csv": users, "ratings.csv": ratings} {
		check(t, os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	return dir
}

func weightOf(edition int) float64 { return 0.5 + float64(edition%256)/1024 }
func timeOf(edition int) int64     { return 1_600_000_000 + int64(edition) }
