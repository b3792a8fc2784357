package servers

import "testing"

func TestInterleaveKeepsEveryView(t *testing.T) {
	plays := []play{{0, 1e12}, {1, 3}, {2, 7_654_321}}
	requests := interleave(plays, 1, 100)
	for _, r := range requests {
		plays[r.rendition].views -= r.views
	}
	for _, p := range plays {
		if p.views != 0 || len(requests) > mostRequests+len(plays) {
			t.Errorf("%d requests leave %v views of rendition %d", len(requests), p.views, p.rendition)
		}
	}
}
