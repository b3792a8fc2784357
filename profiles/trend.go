package profiles

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The trends, by their half-life.
const (
	dailyTrend = iota
	fastTrend
	slowTrend
	numTrends
)

var halfLifeDays = [numTrends]float64{dailyTrend: 1, fastTrend: 3, slowTrend: 9}

// trends counts each title's events up to some moment, each halved for every half-life of its age.
type trends [numTrends][]float64

// countTrends leaves out the events after the present, which are strays, and those without a time.
func countTrends(titles int, histories []History, present int64) (t trends) {
	const forgotten = 120 * secondsInDay
	for i := range t {
		t[i] = make([]float64, titles)
	}
	for _, history := range histories {
		for _, rated := range history {
			if age := present - rated.Time; rated.Time > 0 && age >= 0 && age < forgotten {
				t.add(rated, age)
			}
		}
	}
	return t
}

func (t trends) add(rated Rated, age int64) {
	for i, halfLife := range halfLifeDays {
		t[i][rated.Title] += attention(rated) * math.Exp2(-float64(age)/secondsInDay/halfLife)
	}
}

// A mixture shares out unprompted demand among the trends and, last, the lasting demand.
type mixture [numTrends + 1]float64

const lastingDemand = numTrends

// A recentEvent is one that the mixture should have foreseen.
type recentEvent struct {
	Rated
	// weight makes each viewer count alike.
	weight float64
	// chances is the probability that each source gave it on the day before.
	chances mixture
}

// fitMixture returns the mixture that would best have foreseen each of the last days from the days
// before it, by expectation-maximisation. Where few viewers were active, it stays with lasting demand.
func fitMixture(titles int, histories []History, present int64, curve demandCurve) mixture {
	const rounds, doubt = 60, 30
	events := foreseeLastDays(titles, histories, present, curve)
	var shares mixture
	floats.AddConst(1/float64(len(shares)), shares[:])
	for range rounds {
		credit := mixture{lastingDemand: doubt}
		for _, e := range events {
			whole := floats.Dot(shares[:], e.chances[:])
			for source, chance := range e.chances {
				credit[source] += e.weight * shares[source] * chance / whole
			}
		}
		floats.ScaleTo(shares[:], 1/floats.Sum(credit[:]), credit[:])
	}
	return shares
}

// foreseeLastDays returns the events of the last two weeks, each with its chances.
func foreseeLastDays(titles int, histories []History, present int64, curve demandCurve) (events []recentEvent) {
	const days, mostEventsADay = 14, 10_000
	start := present - days*secondsInDay
	var byDay [days][]recentEvent
	views := make([]float64, titles)
	for _, history := range histories {
		var recent History
		for _, rated := range history {
			if rated.Time <= start || rated.Time == 0 {
				views[rated.Title]++
			} else if rated.Time <= present {
				recent = append(recent, rated)
			}
		}
		for _, rated := range recent {
			day := (rated.Time - start - 1) / secondsInDay
			byDay[day] = append(byDay[day], recentEvent{Rated: rated, weight: attention(rated) / float64(len(recent))})
		}
	}

	t := countTrends(titles, histories, start)
	for day, ofDay := range byDay {
		sources := t.sources(curve.shares(views).byTitle)
		for _, e := range spread(ofDay, mostEventsADay) {
			for source, shares := range sources {
				e.chances[source] = shares[e.Title]
			}
			events = append(events, e)
		}
		for i, halfLife := range halfLifeDays {
			floats.Scale(math.Exp2(-1/halfLife), t[i])
		}
		for _, e := range ofDay {
			t.add(e.Rated, start+int64(day+1)*secondsInDay-e.Time)
			views[e.Title]++
		}
	}
	return events
}

// sources returns each title's share by each source of a mixture. A trend without events stands aside for the lasting demand.
func (t trends) sources(lasting []float64) (sources [len(mixture{})][]float64) {
	sources[lastingDemand] = lasting
	for i, counts := range t {
		if sources[i] = lasting; floats.Sum(counts) > 0 {
			sources[i] = floats.ScaleTo(make([]float64, len(counts)), 1/floats.Sum(counts), counts)
		}
	}
	return sources
}
