package profiles

import (
	"encoding/json"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/sparse"
)

// A part is one of the figures, each at most 1, whose weighted mean is a title's score.
type part int

const (
	// likedPart is EASE's prediction from all that the viewer has liked and disliked.
	likedPart part = iota
	// nextPart is a regression's prediction of the next title from the latest ones.
	nextPart
	// straightAfterPart counts what others watched straight after the latest titles,
	// and aroundPart what they watched around them. These two reach beyond the head.
	straightAfterPart
	aroundPart
	genrePart
	popularityPart
	// The trends count recent plays, with a half-life of 1, 3 and 9 days.
	dailyTrendPart
	fastTrendPart
	slowTrendPart

	numParts
	// The parts before this one are sums of rows of weights, a row for each title in a history.
	numLearntParts = genrePart
)

// parts has a figure, or a weight, for each part.
type parts [numParts]float32

// trends returns the parts that are trends, to read or to change.
func (p *parts) trends() *[numTrends]float32 { return (*[numTrends]float32)(p[dailyTrendPart:]) }

// withTrend returns the weights with this one for each of the two shorter trends.
func (p parts) withTrend(weight float32) parts {
	p[dailyTrendPart], p[fastTrendPart] = weight, weight
	return p
}

func (p *parts) dot(other *parts) (sum float32) {
	for i, value := range p {
		sum += value * other[i]
	}
	return sum
}

// A blend is all that a [Hybrid] has learnt. It numbers the titles that it knows by
// slot: first the head, then the other prominent titles, and then the tail.
type blend struct {
	blendFacts
	// rows has, for each learnt part, the weights from each slot to others.
	rows [numLearntParts]sparse.Rows
}

// blendFacts is a blend but for its rows, as it is stored.
type blendFacts struct {
	// Titles has the id at each slot.
	Titles []string `json:"titles"`
	// Head counts the titles that the two regressions cover.
	Head int `json:"head"`
	// Prominent has the figures of the titles that are scored for every viewer.
	Prominent []prominence `json:"prominent"`
	// Pause is the number of seconds that loosens the link between two events by half of
	// what any pause can. It is 0 for histories without times.
	Pause float64 `json:"pause"`

	Weights parts `json:"weights"`
	// Firm is, for each learnt part, the best prediction at which the part reaches half its range.
	Firm [numLearntParts]float32 `json:"firm"`
	// Trending says that validation found the trend to matter.
	Trending bool `json:"trending"`

	// Prior is each slot's share in unprompted demand, and UnknownPrior that of a title without a slot.
	Prior        []float32 `json:"prior"`
	UnknownPrior float32   `json:"unknown_prior"`
	Lift         float64   `json:"lift"`

	Newcomers newcomers `json:"newcomers"`
}

// prominence is what a title scores whoever the viewer is.
type prominence struct {
	Popularity float32            `json:"p,omitempty"`
	Trends     [numTrends]float32 `json:"t,omitzero"`
}

func (p prominence) figures() (figures parts) {
	figures[popularityPart], *figures.trends() = p.Popularity, p.Trends
	return figures
}

// rowCount is the number of slots that a part has rows for.
func (b *blend) rowCount(p part) int {
	if p == likedPart || p == nextPart {
		return b.Head
	}
	return len(b.Titles)
}

func readBlend(facts, weights []byte) (b blend, err error) {
	if json.Unmarshal(facts, &b.blendFacts) != nil || !b.sound() {
		return b, errDamagedModel
	}
	for p := range numLearntParts {
		var ok bool
		if b.rows[p], weights, ok = sparse.Cut(weights, b.rowCount(p)); !ok {
			return b, errDamagedModel
		}
	}
	if len(weights) > 0 {
		return b, errDamagedModel
	}
	return b, nil
}

// sound reports whether scoring can trust the facts' sizes and slots.
func (f *blendFacts) sound() bool {
	astray := func(n newcomer) bool { return n.Slot < 0 || int(n.Slot) >= len(f.Prominent) }
	return 0 <= f.Head && f.Head <= len(f.Prominent) && len(f.Prominent) <= min(len(f.Titles), sparse.PackedColumns) &&
		len(f.Prior) == len(f.Titles) && !slices.ContainsFunc(f.Newcomers.Titles, astray)
}
