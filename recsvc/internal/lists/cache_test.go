package lists

import (
	"errors"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"
)

// sized is a value that takes as many bytes as it says.
type sized struct{ bytes int }

func newSizedCache(budget int) cache[*sized] {
	return newCache(budget, func(s *sized) int { return s.bytes })
}

func mustGet(t rapid.TB, c cache[*sized], key string, load func() *sized) *sized {
	value, err := c.get(key, func() (*sized, error) { return load(), nil })
	if err != nil {
		t.Errorf("getting %s: %v", key, err)
	}
	return value
}

func TestCacheKeepsItsBudget(t *testing.T) {
	const budget = 10_000
	rapid.Check(t, func(t *rapid.T) {
		c := newSizedCache(budget)
		for range 200 {
			key, size := strconv.Itoa(rapid.IntRange(0, 300).Draw(t, "key")), rapid.IntRange(1, budget/2).Draw(t, "size")
			mustGet(t, c, key, func() *sized { return &sized{size} })
		}
		c.values.CleanUp()
		held := 0
		for _, value := range c.values.All() {
			held += value.bytes
		}
		if held == 0 || held > budget {
			t.Fatalf("the cache holds %d bytes, of a budget of %d", held, budget)
		}
	})
}

func TestValueLargerThanTheBudgetIsKept(t *testing.T) {
	c := newSizedCache(1000)
	huge := mustGet(t, c, "all sites", func() *sized { return &sized{5000} })
	c.values.CleanUp()
	if kept, _ := c.peek("all sites"); kept != huge {
		t.Error("the value would be made again for every request")
	}
}

func TestValueLoadedBeforeForgetIsNotKept(t *testing.T) {
	c, stale, fresh := newSizedCache(1000), &sized{1}, &sized{1}
	mustGet(t, c, "ana", func() *sized {
		c.forget("ana")
		return stale
	})
	if mustGet(t, c, "ana", func() *sized { return fresh }) != fresh {
		t.Error("the value that was loaded before the forget was kept")
	}
}

func TestWriterSeesItsWriteAmongReaders(t *testing.T) {
	c := newSizedCache(1000)
	var stored atomic.Pointer[sized]
	stored.Store(&sized{1})
	var readers sync.WaitGroup
	var done atomic.Bool
	defer readers.Wait()
	defer done.Store(true)
	for range 4 {
		readers.Go(func() {
			for !done.Load() {
				mustGet(t, c, "ana", stored.Load)
				runtime.Gosched()
			}
		})
	}
	for write := range 100_000 {
		written := &sized{1}
		stored.Store(written)
		c.forget("ana")
		if mustGet(t, c, "ana", stored.Load) != written {
			t.Fatalf("write %d was not seen", write)
		}
	}
}

func TestFailedLoadIsNotKept(t *testing.T) {
	c, failed := newSizedCache(1000), errors.New("failed")
	if _, err := c.get("ana", func() (*sized, error) { return &sized{1}, failed }); !errors.Is(err, failed) {
		t.Errorf("got error %v, want %v", err, failed)
	}
	if value := (&sized{1}); mustGet(t, c, "ana", func() *sized { return value }) != value {
		t.Error("the value was not loaded again")
	}
}
