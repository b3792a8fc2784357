package profiles

import (
	"cmp"
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// Ranker ranks the renditions of a catalog by a model. It is immutable, and safe
// for concurrent use.
type Ranker struct {
	catalog *catalog.Catalog
	model   Model
	layout  Layout
	// only is nil, or holds the titles that may be recommended and played.
	only *roaring.Bitmap
	// leniency is 1 less the weight of resolution; see [Ranker.WithResolutionWeight].
	leniency float64

	groups   []group // ordered by cohort
	cohorts  []Span  // by cohort: its groups
	places   []place // by title
	offers   func() []Span
	all      []uint32          // every cohort that has a rendition
	byGenre  [][]uint32        // by genre: those of them that have it
	playable []*roaring.Bitmap // by device rank: renditions
	interest [][]float64       // by device rank and rendition rank

	openers []int32 // by series: the episode for a newcomer, or noEpisode
	reaches *reaches
	traits  func() []cohortTraits // by cohort
	byFacet func() []bitSet       // of cohorts

	popularity []float64 // by title, from 0 to 1
	popular    []int32   // titles, most popular first
}

// A group is the titles of a cohort that have the same resolutions, genres and rules.
// They tie for every viewer on every device, so a ranking handles them as one.
type group struct {
	titles     []int32 // rising
	ranks      []int   // of each title's renditions, rising
	firstOffer int32
	// later marks episodes that do not open their series. They are offered only to those who are at them.
	later bool
}

type place struct{ group, position int32 }

// best returns the index in ranks of the best rendition for a device, or -1.
func (g *group) best(device int) int {
	step := len(g.ranks) - 1
	for step >= 0 && g.ranks[step] > device {
		step--
	}
	return step
}

// NewRanker returns a ranker for a model of the catalog c. Views is nil, or
// counts each title's past views, by number, for viewers of whom the model can say nothing.
// A [Hybrid] that has found a trend ranks by that instead.
func NewRanker(c *catalog.Catalog, model Model, views []int) *Ranker {
	r := &Ranker{catalog: c, model: model, layout: poolLayout(c, model.Layout())}
	r.formGroups()
	r.formSets()
	r.rankByViews(views)
	return r
}

// Catalog returns the catalog that r ranks.
func (r *Ranker) Catalog() *catalog.Catalog { return r.catalog }

// Model returns the model by which r ranks.
func (r *Ranker) Model() Model { return r.model }

func (r *Ranker) has(title int) bool { return r.only == nil || r.only.ContainsInt(title) }

func (r *Ranker) formGroups() {
	r.offers = sync.OnceValue(r.listOffers)
	r.traits = sync.OnceValue(r.listTraits)
	r.byFacet = sync.OnceValue(r.listByFacet)
	r.findOpeners()
	later := func(title int) bool { return r.opener(int32(title)) != int32(title) }
	kinds := r.classifyKinds()
	appendRanks := func(ranks []int, title int) []int {
		for v, end := r.catalog.Renditions(title); v < end && r.has(title); v++ {
			ranks = append(ranks, r.catalog.RankOf(v))
		}
		return ranks
	}
	cohortOf := func(g group) int32 { return r.layout.Cohort[g.titles[0]] }

	var key []int
	class, examples := classify(r.catalog, func(title int) []int {
		key = append(appendRanks(key[:0], title), int(r.layout.Cohort[title]), int(kinds[title]))
		if later(title) {
			key = append(key, -1)
		}
		return key
	})
	r.groups = make([]group, len(examples))
	for i, title := range examples {
		r.groups[i].ranks, r.groups[i].later = appendRanks(make([]int, 0, len(r.catalog.Ladder())), title), later(title)
	}
	for title, i := range class {
		r.groups[i].titles = append(r.groups[i].titles, int32(title))
	}
	slices.SortFunc(r.groups, func(a, b group) int {
		if order := cmp.Compare(cohortOf(a), cohortOf(b)); order != 0 {
			return order
		}
		return cmp.Or(slices.Compare(a.ranks, b.ranks), cmp.Compare(a.titles[0], b.titles[0]))
	})

	r.cohorts = make([]Span, r.layout.Cohorts)
	r.places = make([]place, len(class))
	var offers int32
	for i := range r.groups {
		g := &r.groups[i]
		g.firstOffer = offers
		offers = g.offer(0, len(g.ranks))
		for position, title := range g.titles {
			r.places[title] = place{group: int32(i), position: int32(position)}
		}
		cohort := &r.cohorts[cohortOf(*g)]
		if cohort.End == 0 {
			cohort.First = int32(i)
		}
		cohort.End = int32(i + 1)
	}
}

// classifyKinds numbers the titles by all that a query can ask of them beside their resolutions.
func (r *Ranker) classifyKinds() []int32 {
	c := r.catalog
	if !c.HasRules() && c.NumSeries() == 0 { // The titles of a cohort then have the same genres.
		return make([]int32, len(c.Titles()))
	}
	var key []int
	kinds, _ := classify(c, func(title int) []int {
		t := &c.Titles()[title]
		key = append(append(key[:0], t.MinAge, len(t.Countries)), c.GenresOf(title)...)
		for _, country := range t.Countries {
			key = append(key, int(country[0])<<8|int(country[1]))
		}
		return key
	})
	return kinds
}

func (r *Ranker) formSets() {
	all := roaring.New()
	r.byGenre = make([][]uint32, len(r.catalog.Genres()))
	for _, g := range r.groups {
		if len(g.ranks) == 0 || g.later {
			continue
		}
		cohort := uint32(r.layout.Cohort[g.titles[0]])
		all.Add(cohort)
		for _, genre := range r.catalog.GenresOf(int(g.titles[0])) {
			if cohorts := r.byGenre[genre]; len(cohorts) == 0 || cohorts[len(cohorts)-1] != cohort {
				r.byGenre[genre] = append(cohorts, cohort)
			}
		}
	}
	r.all = all.ToArray()

	for device := range len(r.catalog.Ladder()) + 1 {
		playable := newBitSet(r.catalog.NumRenditions())
		for v := range r.catalog.NumRenditions() {
			if r.catalog.RankOf(v) <= device && r.has(r.catalog.TitleOf(v)) {
				playable.add(v)
			}
		}
		r.playable = append(r.playable, roaring.FromDense(playable, true))
	}
	r.weighInterest()
}

func (r *Ranker) weighInterest() {
	r.reaches = newReaches()
	r.interest = make([][]float64, len(r.playable))
	for device := range r.interest {
		r.interest[device] = make([]float64, len(r.playable))
		for rank := 1; rank <= device; rank++ {
			interest := r.catalog.Interest(rank, device)
			r.interest[device][rank] = interest + r.leniency*(1-interest)
		}
	}
}

func (r *Ranker) rankByViews(views []int) {
	r.popularity = make([]float64, len(r.places))
	if len(views) > 0 {
		most := max(slices.Max(views), 1)
		for title, count := range views {
			r.popularity[title] = float64(count) / float64(most)
		}
	}
	if model, ok := r.model.(*blendModel); ok && model.Trending {
		r.popularity = ofHighest(r.layout.Prior)
	}
	spreadHighest(r.catalog, r.popularity)
	r.popular = make([]int32, len(r.places))
	for title := range r.popular {
		r.popular[title] = int32(title)
	}
	slices.SortFunc(r.popular, func(a, b int32) int {
		switch first, second := r.popularity[a], r.popularity[b]; {
		case first > second:
			return -1
		case first < second:
			return 1
		}
		return int(a - b)
	})
}
