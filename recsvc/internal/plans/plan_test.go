package plans

import (
	"encoding/json"
	"testing"
)

func TestStoredPlanCountsNextEpisodesUnlessItSaysOtherwise(t *testing.T) {
	for stored, want := range map[string]bool{`{"policy": "ravir"}`: true, `{"next_episodes": false}`: false} {
		var plan Plan
		if err := json.Unmarshal([]byte(stored), &plan); err != nil || plan.NextEpisodes != want {
			t.Errorf("%s gave %v (error %v), want %v", stored, plan.NextEpisodes, err, want)
		}
	}
}
