package impact

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A world has users who play unevenly, and who differ in how often they hit.
type world struct {
	// first users are there from the start, and arriving more come with each batch.
	first, arriving int
	holdback        float64
	// Each user's chance of a hit on blind's cache is uniform within spread of usual.
	usual, spread float64
	// fans is the share of the users whose chance is fanChance instead.
	fans float64
}

const (
	trials, batches = 200, 15
	playBytes       = 1000
	fanChance       = 0.9
	// A user's plays in a batch have a log-normal mean, which is 1 over all users.
	unevenness = 1.0
)

var worlds = map[string]world{
	"users arrive":             {arriving: 40, holdback: 0.1, usual: 0.4, spread: 0.3},
	"the same users play more": {first: 400, holdback: 0.1, usual: 0.4, spread: 0.3},
	"a small arm near 1":       {first: 250, arriving: 5, holdback: 0.1, usual: 0.93, spread: 0.02},
	"a few fans make the hits": {first: 300, arriving: 5, holdback: 0.1, usual: 0.01, spread: 0.01, fans: 0.08},
}

type madeUpUser struct {
	activity, chance float64
	heldBack         bool
	usage            usage
}

// run gives treated users a gain in their chance of a hit. It calls look after each
// batch, with the plays that a user can be expected to have made by then.
func (w world) run(random *rand.Rand, gain float64, look func(r *Report, playsPerUser float64)) {
	var users []madeUpUser
	var userBatches int
	for batch := range batches {
		for len(users) < w.first+(batch+1)*w.arriving {
			users = append(users, madeUpUser{
				activity: math.Exp(unevenness*random.NormFloat64() - unevenness*unevenness/2),
				chance:   w.usual + w.spread*(2*random.Float64()-1),
				heldBack: random.Float64() < w.holdback,
			})
			if random.Float64() < w.fans {
				users[len(users)-1].chance = fanChance
			}
		}
		var e experiment
		for i := range users {
			users[i].play(random, gain)
			e.add(&users[i].usage, users[i].heldBack)
		}
		userBatches += len(users)
		var r Report
		e.compare(&r)
		look(&r, float64(userBatches)/float64(len(users)))
	}
}

// play makes a held-back user do worse on the shared cache than on blind's, by as much as a treated one does better.
func (u *madeUpUser) play(random *rand.Rand, gain float64) {
	if u.heldBack {
		gain = -gain
	}
	for range int(distuv.Poisson{Lambda: u.activity, Src: random}.Rand()) {
		draw := random.Float64()
		verdict := store.PlayVerdict{Cacheable: true, Hit: draw < u.chance+gain, BlindHit: draw < u.chance, Size: playBytes}
		u.usage.add(&verdict, random.Int32N(3600))
	}
}

func excludes(e *Estimate, truth float64) bool { return e != nil && (truth < e.Low || truth > e.High) }

func TestCorrectedIntervalsHoldAtEveryLook(t *testing.T) {
	if testing.Short() {
		t.Skip("its trials take a minute under the race detector, and share nothing")
	}
	for name, w := range worlds {
		for _, gain := range []float64{0, 0.05} {
			wrongTrials, shown := map[string]int{}, 0
			for trial := range uint64(trials) {
				wrong, last := map[string]bool{}, new(Report)
				w.run(rand.New(rand.NewPCG(trial, 20)), gain, func(r *Report, playsPerUser float64) {
					for figure, missed := range map[string]bool{
						"hit rate":     excludes(r.CorrectedDifference.HitRate, gain),
						"origin bytes": excludes(r.CorrectedDifference.OriginBytesPerUser, -gain*playBytes*playsPerUser),
						"plays":        excludes(r.Difference.PlaysPerUser, 0),
						"watch time":   excludes(r.Difference.WatchSecondsPerUser, 0),
					} {
						if missed {
							wrong[figure], wrong["any figure"] = true, true
						}
					}
					last = r
				})
				for figure := range wrong {
					wrongTrials[figure]++
				}
				if last.CorrectedDifference.HitRate != nil {
					shown++
				}
			}
			t.Logf("%s, gain %v: of %d trials, these were ever wrong: %v", name, gain, trials, wrongTrials)
			if wrongTrials["any figure"] > trials/20 || shown < trials*9/10 {
				t.Errorf("%s, gain %v: %d trials ended with a figure, and these were ever wrong: %v", name, gain, shown, wrongTrials)
			}
		}
	}
}

func TestARealGainIsFoundAndThePlainDifferenceOverstatesIt(t *testing.T) {
	const gain, repeats = 0.15, 20
	w := world{first: 2000, holdback: 0.2, usual: 0.5, spread: 0.3}
	for trial := range uint64(repeats) {
		var last *Report
		w.run(rand.New(rand.NewPCG(trial, 21)), gain, func(r *Report, _ float64) { last = r })
		if corrected, plain := last.CorrectedDifference.HitRate, last.Difference.HitRate; corrected.Low <= 0 || plain.Low <= gain {
			t.Errorf("trial %d: the corrected difference is %+v, and the plain one %+v", trial, corrected, plain)
		}
	}
}

func TestARateOfNoneStillHasAnInterval(t *testing.T) {
	var r rate
	for user := range leastUsers {
		if r.estimate() != nil {
			t.Fatalf("%d users give a figure", user)
		}
		r.add(0, 1000)
	}
	// Were one user in seven to hit every time, twenty would show none of them once in twenty trials.
	if got := r.estimate(); got.Value != 0 || got.Low != 0 || got.High < 1.0/7 || got.High > 0.7 {
		t.Errorf("got %+v", got)
	}
}

func TestDecayOfTwoSlotsIsTheirRatio(t *testing.T) {
	for _, c := range []struct {
		span          span
		first, second int
		want          float64
	}{
		{span: span{length: 2}, first: 4, second: 1, want: 2},
		{span: span{offset: 2, length: 2}, first: 4, second: 3, want: 1},
		{span: span{length: 2}, first: 2, second: 3, want: 0},
		{span: span{length: 2}, first: 5, want: mostDecay},
	} {
		var f decayFit
		for range leastUsers {
			for play := range c.first + c.second {
				f.add(c.span, min(play/c.first, 1))
				f.add(span{length: 1}, 0)
			}
			f.endUser()
		}
		if got := f.estimate(); got == nil || math.Abs(got.Value-c.want) > 1e-6 || got.Low > got.Value || got.High < got.Value || got.Low == got.High {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}
