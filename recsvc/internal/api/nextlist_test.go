package api

import (
	"net/http"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestAPostedPlayShapesTheNextList(t *testing.T) {
	f := tinyFixture(t)
	if !recommends(f.recommend(t, "user=ana"), "2") || f.recommend(t, "user=new").Personalized {
		t.Fatal("the lists are wrong before any play")
	}
	const plays = `[{"user_id":"ana","title_id":"2"},{"user_id":"new","title_id":"5"}]`
	decode[store.Count](t, f.post("/plays", plays), http.StatusOK)
	if got := f.recommend(t, "user=ana"); recommends(got, "2") {
		t.Errorf("ana got the title that she played: %+v", got)
	}
	if got := f.recommend(t, "user=new&n=1"); !got.Personalized || !recommends(got, "4") {
		t.Errorf("want the only other comedy, got %+v", got)
	}
}
