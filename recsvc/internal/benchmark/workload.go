package benchmark

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const workloadPaths = 200_000

// A workload is a list of requests for random users.
type workload struct {
	name  string
	paths []string
}

// readWorkloads draws requests for the users and genres in a data folder.
func readWorkloads(ctx context.Context, data string) (_ []workload, err error) {
	s, err := store.Open(data)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	reader := s.NewReader()
	defer reader.Close()
	titles, err := reader.Titles()
	if err != nil {
		return nil, err
	}
	users, err := userIDs(ctx, reader, titles)
	if err != nil {
		return nil, err
	}
	if len(users) == 0 {
		return nil, errors.New("the files hold no users to ask for")
	}
	workloads := []workload{
		draw("plain", users, ""),
		draw("max_resolution", users, "&max_resolution=480p", "&max_resolution=720p", "&max_resolution=1080p"),
	}
	if filters := genreFilters(titles); len(filters) > 0 {
		workloads = append(workloads, draw("genre", users, filters...))
	}
	return workloads, nil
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

// userIDs lists those who were imported as users or have rated something.
func userIDs(ctx context.Context, reader *store.Reader, titles []catalog.Title) ([]string, error) {
	c, err := catalog.New(titles)
	if err != nil {
		return nil, err
	}
	users, err := reader.Users()
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, user := range users {
		ids = append(ids, user.ID)
	}
	err = reader.EachHistory(ctx, c, func(id string, _ profiles.History) error {
		ids = append(ids, id)
		return nil
	})
	slices.Sort(ids)
	return slices.Compact(ids), err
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
