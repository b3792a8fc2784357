package plans

import (
	"encoding/base64"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/joint/reactive"
)

func TestSuccessorsComeBackPackedAndFromTheArraysOfFormat1(t *testing.T) {
	number := rapid.Int32Range(0, math.MaxInt32)
	pair := rapid.Custom(func(t *rapid.T) [2]int32 { return [2]int32{number.Draw(t, "title"), number.Draw(t, "users")} })
	rapid.Check(t, func(t *rapid.T) {
		arrays := rapid.SliceOf(rapid.SliceOf(pair)).Draw(t, "rows")
		want := make(StoredSuccessors, len(arrays))
		for title, row := range arrays {
			for _, next := range row {
				want[title] = append(want[title], reactive.Successor{Title: next[0], Users: next[1]})
			}
		}
		packed, _ := json.Marshal(want)
		first, _ := json.Marshal(arrays)
		for _, text := range [][]byte{packed, first} {
			var got StoredSuccessors
			if err := json.Unmarshal(text, &got); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
				t.Fatalf("%s was read as %v, with error %v; want %v", text, got, err, want)
			}
		}
	})
}

func TestDamagedSuccessorsAreRefused(t *testing.T) {
	for name, packed := range map[string]string{
		"a row without its users":    "\x01\x05",
		"a number that is cut short": "\x01\x05\x80",
		"a row longer than the text": "\xff\xff\xff\xff\x07",
		"a title beyond 31 bits":     "\x01\x80\x80\x80\x80\x08\x01",
	} {
		var got StoredSuccessors
		if err := json.Unmarshal([]byte(`"`+base64.StdEncoding.EncodeToString([]byte(packed))+`"`), &got); err == nil {
			t.Errorf("%s was read as %v", name, got)
		}
	}
}
