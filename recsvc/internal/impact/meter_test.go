package impact

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

// countingMeter takes a second over each count, and reports the counts begun so far as its plays.
func countingMeter(t *testing.T, work int) *Meter {
	begun, running := 0, false
	m := newMeter(func(ctx context.Context) (Report, int, error) {
		if running {
			t.Error("two counts run at once")
		}
		begun++
		running = true
		defer func() { running = false }()
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
		}
		return Report{Plays: begun}, work, ctx.Err()
	})
	t.Cleanup(m.Close)
	return m
}

func requireCount(t *testing.T, m *Meter, want int) {
	t.Helper()
	if got, err := m.Report(t.Context()); err != nil || got.Plays != want {
		t.Fatalf("got count %d and error %v, want count %d", got.Plays, err, want)
	}
}

func TestASmallStoreIsCountedAfterEachRequestBegins(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := countingMeter(t, smallWork)
		requireCount(t, m, 1)
		requireCount(t, m, 2)
		if got, ok := m.Latest(); !ok || got.Plays != 2 {
			t.Errorf("the latest is %+v", got)
		}
		requireCount(t, m, 4) // The third was under way already.
	})
}

func TestALargeStoreRestsBetweenCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := countingMeter(t, smallWork+1)
		if _, ok := m.Latest(); ok {
			t.Error("there is a report before any count")
		}
		requireCount(t, m, 1)
		requireCount(t, m, 1)
		time.Sleep(leastRest)
		hasty, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		if _, err := m.Report(hasty); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a request that gives up gets %v", err)
		}
		requireCount(t, m, 2)
		m.Close()
		if _, err := m.Report(t.Context()); !errors.Is(err, errClosed) {
			t.Errorf("a closed meter gives %v", err)
		}
	})
}
