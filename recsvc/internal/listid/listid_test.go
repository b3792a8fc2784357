package listid_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/listid"
)

func drawList(t *rapid.T) listid.List {
	l := listid.List{
		Plan: rapid.Uint64Range(0, 1<<30).Draw(t, "plan"), Stamp: rapid.Uint16().Draw(t, "stamp"),
		HeldBack: rapid.Bool().Draw(t, "held back"), Continuing: rapid.Bool().Draw(t, "continuing"),
		Site: rapid.IntRange(-1, 5000).Draw(t, "site"), Device: catalog.Resolution(rapid.IntRange(144, 4320).Draw(t, "device")),
		Offset: rapid.IntRange(0, 1e6).Draw(t, "offset"), Length: rapid.IntRange(0, 500).Draw(t, "length"),
	}
	for item := 0; item < l.Length; item += rapid.IntRange(1, 200).Draw(t, "step") {
		l.Cached.Set(item)
	}
	return l
}

func TestAnIDSaysWhatWasWrittenAndIsAValidID(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := drawList(t)
		if got, ok := listid.Parse(want.String()); !ok || got != want || catalog.CheckID(want.String()) != nil {
			t.Fatalf("%q reads as %+v, %v", want.String(), got, ok)
		}
	})
}

func TestADamagedIDIsNotOurs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := drawList(t)
		id := l.String()
		at := rapid.IntRange(0, len(id)-1).Draw(t, "place")
		other := rapid.StringN(0, 2, -1).Draw(t, "other")
		for _, damaged := range []string{id[:at], id[:at] + other + id[at+1:], id + other, other} {
			if _, ok := listid.Parse(damaged); ok && damaged != id {
				t.Fatalf("%q passes for %q", damaged, id)
			}
		}
	})
}

func TestAPositionMayCountFromTheFirstPage(t *testing.T) {
	secondPage := listid.List{Offset: 20, Length: 20}
	for position, want := range map[int]int{1: 0, 20: 19, 21: 0, 40: 19, 0: -1, 41: -1} {
		if item, ok := secondPage.Item(position); ok != (want >= 0) || ok && item != want {
			t.Errorf("position %d is item %d, %v; want %d", position, item, ok, want)
		}
	}
}
