package joint_test

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// hybridScenario has a model whose tastes can be shortened, and more titles than a shortlist keeps.
func hybridScenario(t *testing.T) scenario {
	s, random := newScenario(t, 1, 1500, 100, 0.1), rand.New(rand.NewPCG(1, 1))
	c, popular := s.ranker.Catalog(), rand.NewZipf(random, 1.1, 40, 1499)
	histories := make([]profiles.History, len(s.viewers))
	for u := range histories {
		var ratings []profiles.Rating
		for range random.IntN(60) {
			ratings = append(ratings, profiles.Rating{TitleID: strconv.FormatUint(popular.Uint64(), 10), Value: float32(1 + random.IntN(5)), Time: 1 + random.Int64N(1e7)})
		}
		histories[u] = profiles.NewHistory(c, ratings)
		s.viewers[u].Profile = profiles.Profile{Ratings: histories[u]}
	}
	trained, err := profiles.TrainHybrid(t.Context(), c, histories)
	if err != nil {
		t.Fatal(err)
	}
	s.ranker = profiles.NewRanker(c, trained.Model(c), nil)
	return s
}

func TestPlannedListsAreThoseOfWholeTastes(t *testing.T) {
	s := hybridScenario(t)
	for _, lists := range []joint.Lists{{Count: 3}, {Count: 20, PositionDecay: 0.8}} {
		for _, expected := range []joint.Policy{joint.RAViR, joint.Ordered, joint.Blind} {
			audience, err := joint.NewAudienceFor(t.Context(), s.ranker, s.viewers, lists, expected)
			if err != nil {
				t.Fatal(err)
			}
			for _, policy := range []joint.Policy{joint.RAViR, joint.Ordered} {
				plan, err := audience.Plan(t.Context(), joint.Options{Policy: policy, Capacity: 30e9, Gap: 0.01, Effort: 0.05})
				if err != nil {
					t.Fatal(err)
				}
				var taste profiles.Taste
				cache := s.ranker.Cache(plan.Cached)
				for u, viewer := range s.viewers {
					s.ranker.Score(viewer.Profile, &taste)
					if want := policy.Lister()(s.ranker.Window(&taste, lists.Query(viewer)), cache); !reflect.DeepEqual(plan.Lists[u], want) {
						t.Fatalf("%s on an audience for %s gives viewer %d %v, want %v", policy, expected, u, plan.Lists[u], want)
					}
				}
			}
		}
	}
}

// Copies of every viewer leave the problem as it was, but have the search take them in batches.
func TestBatchesKeepTheHitRateAndTheBound(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	s := newScenario(t, 5, 30, 100, 0.05)
	s.lists = joint.Lists{Count: 4, PositionDecay: 0.8}
	options := joint.Options{Policy: joint.Ordered, Capacity: 20e9, Effort: 0.3}
	whole := s.plan(t.Context(), t, options)

	s.viewers = slices.Repeat(s.viewers, 100)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(s.viewers), reflect.Swapper(s.viewers))
	batched := s.plan(t.Context(), t, options)
	if batched.HitRate < 0.99*whole.HitRate || batched.UpperBound < whole.HitRate || batched.UpperBound > 1.02*whole.UpperBound {
		t.Errorf("batches give %v of at most %v, and whole rounds %v of at most %v", batched.HitRate, batched.UpperBound, whole.HitRate, whole.UpperBound)
	}
	runtime.GOMAXPROCS(3)
	if other := s.plan(t.Context(), t, options); !reflect.DeepEqual(other, batched) {
		t.Error("three cores give another plan than one")
	}
}
