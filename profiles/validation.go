package profiles

import (
	"slices"
)

// These bound the time of tuning.
const (
	mostValidationViewers = 20_000
	mostValidationEvents  = 1_000_000
	mostValidationHead    = 1536
	mostTrials            = 1500
	leastTrials           = 30
	nextTrialsEach        = 3
)

// A trial is a viewer's history, cut in two by time. Its events are in order of time.
type trial struct{ earlier, later History }

// A validation is some histories with events held back, in three kinds of trial.
type validation struct {
	training []History
	// byViewer holds back the last fifth of a viewer's events, and next single ones of those.
	byViewer, next []trial
	// byDate holds back all that happened from the cut on.
	byDate []trial
	cut    int64
}

func newValidation(titles int, histories []History, present int64) validation {
	numbers := make([]int32, titles)
	for title := range numbers {
		numbers[title] = int32(title)
	}
	var v validation
	for _, history := range spread(histories, validationViewers(histories)) {
		v.training = append(v.training, appendInOrder(nil, history, numbers))
	}
	v.cutByDate(present)
	v.cutByViewer()
	return v
}

// validationViewers is fewer than the most where histories are long, but enough to fill the trials.
func validationViewers(histories []History) int {
	events := 1
	for _, history := range histories {
		events += len(history)
	}
	affordable := int(mostValidationEvents * float64(len(histories)) / float64(events))
	return min(max(affordable+1, 2*mostTrials), mostValidationViewers)
}

// cutByDate holds back the last week, or the last tenth of the events if that is less.
func (v *validation) cutByDate(present int64) {
	var times []int64
	for _, events := range v.training {
		for _, e := range events {
			if e.Time > 0 && e.Time <= present {
				times = append(times, e.Time)
			}
		}
	}
	if len(times) == 0 {
		return
	}
	slices.Sort(times)
	cut := max(present-7*secondsInDay, times[len(times)*9/10])

	var trials []trial
	before := slices.Clone(v.training)
	for u, events := range v.training {
		first := slices.IndexFunc(events, func(e Rated) bool { return e.Time >= cut })
		if first >= 0 {
			before[u] = events[:first]
		}
		if first > 0 {
			trials = append(trials, trial{earlier: events[:first], later: events[first:]})
		}
	}
	if len(trials) >= leastTrials {
		v.training, v.cut, v.byDate = before, cut, spread(trials, mostTrials)
	}
}

func (v *validation) cutByViewer() {
	var long []int
	for u, events := range v.training {
		if len(events) >= 5 {
			long = append(long, u)
		}
	}
	if len(long) < leastTrials {
		return
	}
	for _, u := range spread(long, mostTrials) {
		events := v.training[u]
		first := len(events) - len(events)/5
		v.training[u] = events[:first]
		v.byViewer = append(v.byViewer, trial{earlier: events[:first], later: events[first:]})
		for last := max(first, len(events)-nextTrialsEach); last < len(events); last++ {
			v.next = append(v.next, trial{earlier: events[:last], later: events[last : last+1]})
		}
	}
}
