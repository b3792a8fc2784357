package lru

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestLRUMatchesTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes := rapid.SliceOfN(rapid.Int64Range(1, 9), 8, 8).Draw(t, "sizes")
		capacity := rapid.Int64Range(1, 30).Draw(t, "capacity")
		cache := New(capacity)
		var stack []int // all that was ever admitted, the latest first
		for _, v := range rapid.SliceOf(rapid.IntRange(0, 7)).Draw(t, "requests") {
			at, depth := slices.Index(stack, v), int64(0)
			for _, above := range stack[:at+1] {
				depth += sizes[above]
			}
			if got, want := cache.Request(v, sizes[v]), at >= 0 && depth <= capacity; got != want {
				t.Fatalf("rendition %d after %v: hit is %v", v, stack, got)
			}
			if sizes[v] <= capacity {
				stack = slices.Insert(slices.DeleteFunc(stack, func(other int) bool { return other == v }), 0, v)
			}
		}
	})
}
