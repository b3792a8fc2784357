package benchmark

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"net/url"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const workloadPaths = 200_000

// A workload is a list of requests for random users.
type workload struct {
	name  string
	paths []string
}

// traffic is what a server is sent.
type traffic struct {
	// workloads begins with the plain one.
	workloads []workload
	users     []string
	titles    []catalog.Title
}

// readTraffic draws requests for the users and genres in a data folder.
func readTraffic(data string) (t traffic, err error) {
	s, err := store.Open(data)
	if err != nil {
		return traffic{}, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	reader := s.NewReader()
	defer reader.Close()
	if t.titles, err = reader.Titles(); err != nil {
		return traffic{}, err
	}
	if t.users, err = reader.UserIDs("", "", math.MaxInt); err != nil {
		return traffic{}, err
	}
	if len(t.users) == 0 {
		return traffic{}, errors.New("the files hold no users to ask for")
	}
	t.workloads = []workload{
		draw("plain", t.users, ""),
		draw("max_resolution", t.users, "&max_resolution=480p", "&max_resolution=720p", "&max_resolution=1080p"),
	}
	if filters := genreFilters(t.titles); len(filters) > 0 {
		t.workloads = append(t.workloads, draw("genre", t.users, filters...))
	}
	return t, nil
}

// draw makes requests that each have a random user and one of the suffixes.
func draw(name string, users []string, suffixes ...string) workload {
	random := rand.New(rand.NewPCG(1, 0))
	paths := make([]string, workloadPaths)
	for i := range paths {
		paths[i] = "/recommend?user=" + url.QueryEscape(users[random.IntN(len(users))]) + suffixes[random.IntN(len(suffixes))]
	}
	return workload{name, paths}
}

func genreFilters(titles []catalog.Title) []string {
	filters := map[string]bool{}
	for _, title := range titles {
		for _, genre := range title.Genres {
			filters["&genre="+url.QueryEscape(genre)] = true
		}
	}
	return slices.Sorted(maps.Keys(filters))
}
