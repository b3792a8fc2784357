package reactive

import (
	"context"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/recsvc/recsvc/profiles"
)

// The bounds on the work of [Successors].
const (
	mostPairs       = 250_000_000
	mostRatings     = 3_000_000
	mostUserRatings = 3_000
)

// Successor is a title that users liked after another.
type Successor struct {
	Title int32
	// Users rated the other title and, strictly later, gave this one 3 stars or more.
	Users int32
}

// Successors returns each title's strongest successors, up to most of them, the
// strongest first and then by number. Co-watching probabilities are in proportion
// to their Users.
//
// Its time and memory are bounded. It counts a user's latest 3,000 ratings, and
// if those come to over 3 million ratings or 250 million pairs in all, only an
// evenly spaced sample of the users. It returns how many users it counted.
func Successors(ctx context.Context, titles int, histories []profiles.History, most int) (rows [][]Successor, users int, err error) {
	if err := checkHistories(titles, histories); err != nil {
		return nil, 0, err
	}
	var sampled []profiles.History
	for _, u := range Sample(histories) {
		sampled = append(sampled, histories[u])
	}
	rows, err = SampleSuccessors(ctx, titles, sampled, most)
	return rows, len(sampled), err
}

// SampleSuccessors is [Successors] for the histories that [Sample] has chosen. It counts them all.
func SampleSuccessors(ctx context.Context, titles int, sampled []profiles.History, most int) (rows [][]Successor, err error) {
	if err := checkHistories(titles, sampled); err != nil {
		return nil, err
	}
	// later has, for each title and each user who rated it, what the user liked afterwards.
	later := make([][][]int32, titles)
	for _, history := range sampled {
		s := newSequence(history, mostUserRatings)
		for _, step := range s.steps {
			later[step.title] = append(later[step.title], s.liked[step.next:])
		}
	}
	rows = make([][]Successor, titles)
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			tally := tally{users: make([]int32, titles), touched: make([]int32, 0, titles+1)}
			for title := int(taken.Add(1)) - 1; title < titles && ctx.Err() == nil; title = int(taken.Add(1)) - 1 {
				tally.add(later[title])
				rows[title] = tally.takeStrongest(most)
			}
		})
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return rows, nil
}

// Sample returns the places, rising, of the histories that [Successors] counts.
func Sample(histories []profiles.History) (sampled []int) {
	// cost is a share of the bounds.
	cost := func(history profiles.History) float64 {
		n := float64(min(len(history), mostUserRatings))
		return max(n/mostRatings, n*n/2/mostPairs)
	}
	var total, spent float64
	for _, history := range histories {
		total += cost(history)
	}
	spacing := max(total, 1)
	for i, history := range histories {
		if due := math.Floor(float64(i+1)/spacing) > math.Floor(float64(i)/spacing); due && spent <= 1 {
			sampled = append(sampled, i)
			spent += cost(history)
		}
	}
	return sampled
}

// A tally counts one title's successors at a time.
type tally struct {
	users []int32 // by title
	// touched has the titles that were counted, and room for one more than all.
	touched []int32
}

func (t *tally) add(lists [][]int32) {
	users, touched, count := t.users, t.touched[:cap(t.touched)], len(t.touched)
	for _, liked := range lists {
		for _, title := range liked {
			// Every title is written and only a new one is kept, which spares a branch.
			before := users[title]
			users[title], touched[count] = before+1, title
			count += int(uint32(before-1) >> 31)
		}
	}
	t.touched = touched[:count]
}

// strength orders successors by their users, and then by falling number.
func (s Successor) strength() int64 { return int64(s.Users)<<32 - int64(s.Title) }

// takeStrongest leaves the tally empty.
func (t *tally) takeStrongest(most int) []Successor {
	row := make([]Successor, max(min(most, len(t.touched)), 0))
	var weakest int64
	filled := 0
	for _, title := range t.touched {
		s := Successor{Title: title, Users: t.users[title]}
		t.users[title] = 0
		if s.strength() <= weakest || len(row) == 0 {
			continue
		}
		filled = min(filled+1, len(row))
		at := filled - 1
		for ; at > 0 && row[at-1].strength() < s.strength(); at-- {
			row[at] = row[at-1]
		}
		row[at] = s
		weakest = row[len(row)-1].strength() // It stays 0 until the row is full.
	}
	t.touched = t.touched[:0]
	return row
}
