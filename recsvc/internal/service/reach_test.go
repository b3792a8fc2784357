package service

import (
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestUnionCacheKeepsItsBudget(t *testing.T) {
	const budget = 1000
	rapid.Check(t, func(t *rapid.T) {
		c, build := newUnionCache(budget), func() *stock { return new(stock) }
		for range 100 {
			key, size := strconv.Itoa(rapid.IntRange(0, 30).Draw(t, "key")), rapid.IntRange(1, 2*budget).Draw(t, "size")
			if first := c.get(key, size, build); c.get(key, size, build) != first {
				t.Fatal("a union was built again at once")
			}
			held := 0
			for _, u := range c.unions {
				held += u.bytes
			}
			if held != budget-c.room || held > budget && len(c.unions) > 1 {
				t.Fatalf("%d unions hold %d bytes, and leave room for %d", len(c.unions), held, c.room)
			}
		}
	})
}
