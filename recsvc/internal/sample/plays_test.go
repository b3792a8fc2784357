package sample

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// readPlays returns the plays by user, in the file's order.
func readPlays(t *testing.T, dir string) map[string][]profiles.Play {
	t.Helper()
	byUser := map[string][]profiles.Play{}
	_, err := loaders.Load(t.Context(), []string{dir}, loaders.Sink{Play: func(p profiles.Play) error {
		byUser[p.UserID] = append(byUser[p.UserID], p)
		return nil
	}}, loaders.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return byUser
}

func TestPlaysAreDistinctAndCounted(t *testing.T) {
	for _, size := range []Size{
		{Users: 50, Titles: 100, Plays: 3000},
		{Users: 50, Titles: 100, Plays: 7, Ratings: 500, Sites: 2, Drift: maxDrift},
		{Users: 2, Titles: 1, Plays: 2 * maxPlaysPerUser},
	} {
		count := 0
		for user, plays := range readPlays(t, generate(t, size, 1)) {
			last := firstPlayTime()
			for _, p := range plays {
				if p.Time <= last || p.Time >= newYear(lastYear+1) || (p.Site != "") != (size.Sites > 0) {
					t.Fatalf("%+v: user %s has the play %+v after %d", size, user, p, last)
				}
				last = p.Time
			}
			count += len(plays)
		}
		if count != size.Plays {
			t.Errorf("%+v: got %d plays", size, count)
		}
	}
}

func TestPlaysLeaveTheOtherFilesAlone(t *testing.T) {
	size := Size{Users: 40, Titles: 60, Ratings: 500, Sites: 2, Days: 3}
	without := generate(t, size, 1)
	withPlays := size
	withPlays.Plays = 800
	with, again := generate(t, withPlays, 1), generate(t, withPlays, 1)
	same := func(a, b, name string) {
		first, errFirst := os.ReadFile(filepath.Join(a, name))
		second, errSecond := os.ReadFile(filepath.Join(b, name))
		if errFirst != nil || errSecond != nil || !slices.Equal(first, second) {
			t.Errorf("%s differs: %v, %v", name, errFirst, errSecond)
		}
	}
	for _, output := range size.outputs() {
		same(without, with, output.name)
	}
	same(with, again, "plays.csv")
}

func TestPlaysHaveRepeatsOrderAndFashion(t *testing.T) {
	size := Size{Users: 600, Titles: 2000, Plays: 40_000, Drift: UsualDrift}
	sequels := newWorld(size, 1).sequels()
	var repeats, givenUp, followed float64
	firstWeek, lastWeek := map[string]int{}, map[string]int{}
	for _, plays := range readPlays(t, generate(t, size, 1)) {
		seen, sequel := map[string]bool{}, ""
		for _, p := range plays {
			if seen[p.TitleID] {
				repeats++
			}
			if (profiles.Played{Seconds: *p.Seconds}).GivenUp() {
				givenUp++
			}
			if p.TitleID == sequel {
				followed++
			}
			if day := (p.Time - firstPlayTime()) / secondsInDay; day < 7 {
				firstWeek[p.TitleID]++
			} else if day >= playDays-7 {
				lastWeek[p.TitleID]++
			}
			number, _ := strconv.Atoi(p.TitleID)
			seen[p.TitleID], sequel = true, strconv.Itoa(int(sequels[number-1])+1)
		}
	}
	for name, count := range map[string]float64{"repeats": repeats, "plays given up": givenUp, "sequels": followed} {
		if share := count / float64(size.Plays); share < 0.05 || share > 0.3 {
			t.Errorf("the share of %s is %.3f", name, share)
		}
	}
	risen := 0
	for title, plays := range lastWeek {
		if plays >= 20 && plays > 10*firstWeek[title] {
			risen++
		}
	}
	if risen < 3 {
		t.Errorf("only %d titles rose tenfold from the first week to the last", risen)
	}
}
