package reactive

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/profiles"
)

const fewTitles = 7

func drawHistories(t *rapid.T) []profiles.History {
	histories := make([]profiles.History, rapid.IntRange(1, 8).Draw(t, "users"))
	for user := range histories {
		for title := range int32(fewTitles) {
			if user == 0 && title == 0 || rapid.Bool().Draw(t, "rated") {
				histories[user] = append(histories[user], profiles.Rated{Title: title, Value: float32(rapid.IntRange(1, 5).Draw(t, "stars")), Time: rapid.Int64Range(0, 4).Draw(t, "time")})
			}
		}
	}
	return histories
}

// countPairs forms the whole matrix.
func countPairs(histories []profiles.History) (users [fewTitles][fewTitles]float64) {
	for _, history := range histories {
		for _, first := range history {
			for _, next := range history {
				if next.Time > first.Time && next.Value >= 3 {
					users[first.Title][next.Title]++
				}
			}
		}
	}
	return users
}

func TestDemandMatchesTheMatrix(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		histories, epsilon := drawHistories(t), rapid.Float64Range(0, 1).Draw(t, "epsilon")
		d, err := NewDemand(fewTitles, histories)
		if err != nil {
			t.Fatal(err)
		}
		// The hits are in the order of the recommended demand, without ties.
		order, hits := []int{0, 1, 2, 3, 4, 5, 6}, make([]float64, fewTitles)
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.Recommended[b], d.Recommended[a]) })
		for place, title := range order {
			hits[title] = 1 / float64(place+1)
		}
		recommended, shaped := make([]float64, fewTitles), make([]float64, fewTitles)
		for title, row := range countPairs(histories) {
			if floats.Sum(row[:]) == 0 {
				row[title] = 1
			}
			floats.Scale(1/floats.Sum(row[:]), row[:])
			moved, err := Shape(row[:], hits, epsilon)
			if err != nil {
				t.Fatal(err)
			}
			floats.AddScaled(recommended, d.Original[title], row[:])
			floats.AddScaled(shaped, d.Original[title], moved)
		}
		got, err := d.Shaped(epsilon)
		if err != nil || !floats.EqualApprox(d.Recommended, recommended, 1e-12) || !floats.EqualApprox(got, shaped, 1e-12) {
			t.Fatalf("got %v and %v (%v), want %v and %v", d.Recommended, got, err, recommended, shaped)
		}
	})
}

func TestSuccessorsMatchTheMatrix(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		histories, most := drawHistories(t), rapid.IntRange(0, fewTitles).Draw(t, "most")
		rows, users, err := Successors(t.Context(), fewTitles, histories, most)
		if err != nil || users != len(histories) {
			t.Fatalf("counted %d users: %v", users, err)
		}
		for title, row := range countPairs(histories) {
			var want []Successor
			for next, count := range row {
				if count > 0 {
					want = append(want, Successor{int32(next), int32(count)})
				}
			}
			slices.SortStableFunc(want, func(a, b Successor) int { return cmp.Compare(b.Users, a.Users) })
			if want = want[:min(most, len(want))]; !slices.Equal(rows[title], want) {
				t.Fatalf("title %d: got %v, want %v", title, rows[title], want)
			}
		}
	})
}

func TestShapeKeepsItsBoundsAndNeverLowersHits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		row := append(rapid.SliceOfN(rapid.Float64Range(0, 1), 0, 10).Draw(t, "row"), 0, 0.5)
		floats.Scale(1/floats.Sum(row), row)
		hits := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.2, 0.7, 1}), len(row), len(row)).Draw(t, "hits")
		epsilon := rapid.Float64Range(0, 1).Draw(t, "epsilon")
		shaped, err := Shape(row, hits, epsilon)
		const rounding = 1e-12
		if err != nil || !(math.Abs(floats.Sum(shaped)-1) < rounding) || slices.Min(shaped) < 0 || shaped[len(row)-2] != 0 ||
			floats.Distance(row, shaped, 1)/2 > epsilon+rounding || floats.Dot(shaped, hits) < floats.Dot(row, hits)-rounding {
			t.Fatalf("%v became %v (%v)", row, shaped, err)
		}
	})
}

// manyHistories has about 25 million ratings of 60,000 titles, with few heavy users and few popular titles.
func manyHistories() []profiles.History {
	all, histories := make(profiles.History, 60_000), make([]profiles.History, 160_000)
	for i := range all {
		all[i] = profiles.Rated{Title: int32(i), Value: float32(2 + i%4), Time: int64(i * 7919 % 10007)}
	}
	for user := range histories {
		first := int(math.Pow(50_000, float64(user%997)/997))
		histories[user] = all[first : first+20+min(40_000/(1+user*31%2003), 9_000)]
	}
	return histories
}

func TestSampleIsBounded(t *testing.T) {
	histories := manyHistories()
	ratings, sampled := 0, Sample(histories)
	for _, u := range sampled {
		ratings += len(histories[u])
	}
	if ratings > mostRatings+mostUserRatings || len(sampled) < 2_000 {
		t.Errorf("sampled %d ratings of %d users", ratings, len(sampled))
	}
}

func BenchmarkSuccessors(b *testing.B) {
	histories := manyHistories()
	for b.Loop() {
		if _, _, err := Successors(b.Context(), 80_000, histories, 48); err != nil {
			b.Fatal(err)
		}
	}
}
