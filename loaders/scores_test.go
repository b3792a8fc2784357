package loaders

import (
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/profiles"
)

func loadScores(t *testing.T, text string) (scores []profiles.Score, err error) {
	files{"theirs.csv": text}.write(t)
	_, err = Load(t.Context(), []string{"theirs.csv"}, Sink{Score: func(s profiles.Score) error {
		scores = append(scores, profiles.Score{UserID: strings.Clone(s.UserID), TitleID: strings.Clone(s.TitleID), Value: s.Value})
		return nil
	}}, Options{})
	return scores, err
}

func TestScoresAreKnownByTheirHeader(t *testing.T) {
	got, err := loadScores(t, "prediction,item_id,user\n1.5e-7,2,ana\n0,3,ben\n")
	must(t, err)
	if want := []profiles.Score{{UserID: "ana", TitleID: "2", Value: 1.5e-7}, {UserID: "ben", TitleID: "3"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadScoreNamesItsLine(t *testing.T) {
	for _, score := range []string{"-1", "NaN", "Inf", "1e999", "high", ""} {
		_, err := loadScores(t, "userId,movieId,score\nana,1,1\nana,2,"+score+"\n")
		if err == nil || !strings.HasPrefix(err.Error(), "theirs.csv:3: score") {
			t.Errorf("score %q: got error %v", score, err)
		}
	}
}
