package store

import (
	"errors"
	"testing"

	"pgregory.net/rapid"
)

func TestReadAheadVisitsInOrderUpToTheFirstError(t *testing.T) {
	errRead := errors.New("unreadable")
	rapid.Check(t, func(rt *rapid.T) {
		items := make([]int, rapid.IntRange(0, 40*readAheadItems).Draw(rt, "items"))
		for i := range items {
			items[i] = i
		}
		firstBad, visited := rapid.IntRange(0, 2*len(items)).Draw(rt, "first bad item"), 0
		read := func(item int, square *int) error {
			if *square = item * item; item >= firstBad {
				return errRead
			}
			return nil
		}
		err := readAhead(t.Context(), items, read, func(item int, square *int) error {
			equal(rt, "item and result", [2]int{item, *square}, [2]int{visited, visited * visited})
			visited++
			return nil
		})
		equal(rt, "visited", visited, min(firstBad, len(items)))
		equal(rt, "failed", errors.Is(err, errRead), firstBad < len(items))
	})
}
