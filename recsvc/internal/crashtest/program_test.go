package crashtest

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cli"
)

// asProgram in the environment makes the test binary recsvc itself.
const asProgram = "CRASHTEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		os.Exit(cli.Main())
	}
	os.Exit(m.Run())
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// program prepares a command on a data folder. It is killed when the test ends.
func program(t *testing.T, data string, args ...string) *exec.Cmd {
	self, err := os.Executable()
	check(t, err)
	cmd := exec.CommandContext(t.Context(), self, append(args, "--data", data)...)
	cmd.Env = []string{asProgram + "=1", "GORACE=atexit_sleep_ms=0"}
	return cmd
}

func run(t *testing.T, data string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := program(t, data, args...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("recsvc %v: %v: %s", args, err, &stderr)
	}
	return stdout
}

var loopbackURL = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// serve starts a server, and returns its address and a function that kills it.
func serve(t *testing.T, data string) (url string, kill func()) {
	cmd := program(t, data, "serve", "--listen", "127.0.0.1:0")
	stderr, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	kill = func() {
		_ = cmd.Process.Kill() // It may have ended.
		_ = cmd.Wait()
	}
	t.Cleanup(kill)
	var log bytes.Buffer
	for lines := bufio.NewScanner(io.TeeReader(stderr, &log)); lines.Scan(); {
		if url := loopbackURL.FindString(lines.Text()); url != "" {
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			return url, kill
		}
	}
	t.Fatalf("the server did not start: %s", &log)
	return "", nil
}

func get[T any](t *testing.T, url string) (body T) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	check(t, err)
	response, err := http.DefaultClient.Do(request)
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
