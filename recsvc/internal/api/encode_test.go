package api

import (
	"encoding/json"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
)

// The answers are drawn by reflection, so a field that appendAnswer lacks fails this test.
func TestAppendAnswerAgreesWithEncodingJSON(t *testing.T) {
	answers := rapid.Make[lists.Answer]()
	anyBytes := rapid.Map(rapid.SliceOf(rapid.Byte()), func(b []byte) string { return string(b) })
	rapid.Check(t, func(t *rapid.T) {
		a := answers.Draw(t, "answer")
		a.UserID = anyBytes.Draw(t, "user")
		// The service gives no nil lists, and only resolutions that are known.
		a.Items = append([]lists.Item{}, a.Items...)
		for i := range a.Items {
			a.Items[i].Genres = append([]string{}, a.Items[i].Genres...)
			a.Items[i].Resolution = catalog.Resolution(rapid.IntRange(90, 8640).Draw(t, "resolution"))
		}
		plain, err := json.Marshal(a)
		if err != nil {
			t.Fatal(err)
		}
		tuned := appendAnswer(nil, a)
		var got, want map[string]any
		if json.Unmarshal(tuned, &got) != nil || json.Unmarshal(plain, &want) != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("\n got %s\nwant %s", tuned, plain)
		}
	})
}
