package profiles

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// negligible is the share of a viewer's demand below which, once their seen
// titles are taken away, only rounding error is left.
const negligible = 1e-10

// slight is the share below which taking them away loses too many digits.
const slight = 1e-4

// Demand adds up what viewers play when nothing prompts them. It keeps sums by cohort
// and kind of viewer, so a viewer costs no more than their scores and ratings. A series
// draws the plays of newcomers only, to its opener.
// It is not safe for concurrent use: give each goroutine one from [Demand.Fork].
type Demand struct {
	ranker *Ranker
	sums   map[viewerKind]*kindDemand
	// seen takes back, by device rank and title, the plays of viewers who will not play that title
	// again, less what addByTitle adds. popularSeen does the same for those who follow past views.
	seen, popularSeen []titleSums

	scratch    []float64 // by cohort
	seenTitles []int32
}

// titleSums has a sum for each title. It is nil until it is first added to.
type titleSums []float64

func (s *titleSums) open(titles int) titleSums {
	if *s == nil {
		*s = make(titleSums, titles)
	}
	return *s
}

func (s *titleSums) add(other titleSums) {
	if other != nil {
		floats.Add(s.open(len(other)), other)
	}
}

type kindDemand struct {
	*kindReach
	byCohort     []float64 // plays for each unit of reach
	byPopularity float64   // plays for each unit of popularity
}

// NewDemand returns an empty sum.
func (r *Ranker) NewDemand() *Demand {
	devices := len(r.playable)
	return &Demand{ranker: r, sums: map[viewerKind]*kindDemand{}, seen: make([]titleSums, devices), popularSeen: make([]titleSums, devices)}
}

// Fork returns another empty sum.
func (d *Demand) Fork() *Demand { return d.ranker.NewDemand() }

func (d *Demand) sumOf(kind viewerKind) *kindDemand {
	sum := d.sums[kind]
	if sum == nil {
		sum = &kindDemand{kindReach: d.ranker.reachOf(kind), byCohort: make([]float64, d.ranker.layout.Cohorts)}
		d.sums[kind] = sum
	}
	return sum
}

// Add shares out a number of plays among the renditions that the viewer of a
// window can play. Of the window's query, only Device, Clearance and IncludeSeen matter.
func (d *Demand) Add(w *Window, plays float64) {
	sum := d.sumOf(viewerKind{device: w.device, clearance: d.ranker.catalog.Simplify(w.query.Clearance)})
	d.seenTitles = d.seenTitles[:0]
	for _, rated := range w.taste.ratings {
		if title := d.ranker.opener(rated.Title); !w.query.IncludeSeen && title != noEpisode && sum.allowed(title) {
			d.seenTitles = append(d.seenTitles, title)
		}
	}
	if !w.taste.known {
		sum.addByPopularity(d.seenTitles, d.popularSeen[w.device].open(len(sum.reach)), plays)
		return
	}

	d.scratch = slices.Grow(d.scratch[:0], len(sum.byCohort))[:len(sum.byCohort)]
	cohort, demand := d.ranker.layout.Cohort, d.scratch
	d.ranker.model.Demand(w.taste.scores, demand)
	whole := floats.Dot(demand, sum.cohortReach)
	unseen := whole
	for _, title := range d.seenTitles {
		unseen -= demand[cohort[title]] * sum.reach[title]
	}
	if unseen <= slight*whole {
		d.addByTitle(sum, d.seen[w.device].open(len(sum.reach)), plays)
		return
	}
	scale, seen := plays/unseen, d.seen[w.device].open(len(sum.reach))
	floats.AddScaled(sum.byCohort, scale, demand)
	for _, title := range d.seenTitles {
		seen[title] += scale * demand[cohort[title]]
	}
}

// addByTitle adds the plays of a viewer who has seen nearly all that they would
// pick. It visits the other titles one by one, and so has nothing to take away.
func (d *Demand) addByTitle(sum *kindDemand, seen titleSums, plays float64) {
	slices.Sort(d.seenTitles)
	wanted := func(title int32) float64 {
		if _, seen := slices.BinarySearch(d.seenTitles, title); seen || sum.reach[title] == 0 || !sum.allowed(title) {
			return 0
		}
		return d.scratch[d.ranker.layout.Cohort[title]]
	}
	var unseen float64
	for title, reach := range sum.reach {
		unseen += wanted(int32(title)) * reach
	}
	for title := range int32(len(sum.reach)) {
		if demand := wanted(title); demand > 0 && unseen > 0 {
			seen[title] -= plays / unseen * demand
		}
	}
}

// addByPopularity adds the plays of a viewer who follows past views.
func (k *kindDemand) addByPopularity(seenTitles []int32, seen titleSums, plays float64) {
	unseen := k.allPopularity
	for _, title := range seenTitles {
		unseen -= k.popularity[title]
	}
	if unseen <= negligible*k.allPopularity {
		return
	}
	k.byPopularity += plays / unseen
	for _, title := range seenTitles {
		seen[title] += plays / unseen
	}
}

// Join adds the sums of a fork to d.
func (d *Demand) Join(fork *Demand) {
	for kind, other := range fork.sums {
		sum := d.sumOf(kind)
		floats.Add(sum.byCohort, other.byCohort)
		sum.byPopularity += other.byPopularity
	}
	for device := range d.seen {
		d.seen[device].add(fork.seen[device])
		d.popularSeen[device].add(fork.popularSeen[device])
	}
}

// Clear empties d, and keeps its memory.
func (d *Demand) Clear() {
	for _, sum := range d.sums {
		clear(sum.byCohort)
		sum.byPopularity = 0
	}
	for device := range d.seen {
		clear(d.seen[device])
		clear(d.popularSeen[device])
	}
}

// Plays returns the expected plays of each rendition.
func (d *Demand) Plays() []float64 {
	r := d.ranker
	plays := make([]float64, r.catalog.NumRenditions())
	byReach, byPopularity := make([]float64, len(r.places)), make([]float64, len(r.places))
	kinds := slices.SortedFunc(maps.Keys(d.sums), compareKinds)
	for i, kind := range kinds {
		sum := d.sums[kind]
		for title, cohort := range r.layout.Cohort {
			if sum.allowed(int32(title)) {
				byReach[title] += sum.byCohort[cohort]
				byPopularity[title] += sum.byPopularity
			}
		}
		if i+1 == len(kinds) || kinds[i+1].device != kind.device {
			d.addDevice(plays, kind.device, sum.popularity, byReach, byPopularity)
			clear(byReach)
			clear(byPopularity)
		}
	}
	return plays
}

// addDevice adds the plays on one device, given each title's plays for a unit of reach and of popularity. It changes those.
func (d *Demand) addDevice(plays []float64, device int, popularity, byReach, byPopularity []float64) {
	r := d.ranker
	for title, seen := range d.seen[device] {
		byReach[title] -= seen
	}
	for title, seen := range d.popularSeen[device] {
		byPopularity[title] -= seen
	}
	for v := range plays {
		plays[v] += r.share(v, device) * max(byReach[r.catalog.TitleOf(v)], 0)
	}
	for title, weight := range popularity {
		if v, ok := r.catalog.Best(title, device); ok {
			plays[v] += weight * max(byPopularity[title], 0)
		}
	}
}
