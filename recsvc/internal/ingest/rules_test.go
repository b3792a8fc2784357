package ingest_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestFilesWithoutRulesKeepTheStoredOnes(t *testing.T) {
	s := newStore(t)
	importTexts := func(movies, users string) store.Changes {
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, "movies.csv"), []byte("movieId,title,genres"+movies), 0o644))
		check(t, os.WriteFile(filepath.Join(dir, "users.csv"), []byte("userId,max_resolution"+users), 0o644))
		result, err := ingest.Files(t.Context(), s, []string{dir}, loaders.Options{})
		check(t, err)
		return result.Changes
	}
	importTexts(",series,season,episode,duration_seconds,min_age,countries\n1,A,War,Dark,2,3,3000,16,DE", ",age_limit,country\n1,720p,12,BR")
	if c := importTexts("\n1,A,War", "\n1,720p"); c.Titles.Unchanged != 1 || c.Users.Unchanged != 1 {
		t.Errorf("files without the columns changed something: %+v", c)
	}
	if c := importTexts(",countries\n1,A,War,PT", ",age_limit\n1,720p,0"); c.Titles.Replaced != 1 || c.Users.Replaced != 1 {
		t.Errorf("new rules do not count as changes: %+v", c)
	}
	reader := s.NewReader()
	defer reader.Close()
	title, _, err := reader.Title("1")
	check(t, err)
	if title.Series != "Dark" || title.Season != 2 || title.Episode != 3 || title.Duration != 3000 || title.MinAge != 16 || !slices.Equal(title.Countries, []string{"PT"}) {
		t.Errorf("got %+v", title)
	}
	user, _, err := reader.User("1")
	check(t, err)
	if user.Country != "BR" || user.AgeLimit == nil || *user.AgeLimit != 0 {
		t.Errorf("got %+v", user)
	}
}
