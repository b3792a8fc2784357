package fill

import "testing"

func TestRequestsAreSignedWhateverHeadersAreGiven(t *testing.T) {
	for _, test := range []struct {
		given           []string
		agent, referrer string
	}{
		{agent: "recsvc-fill"},
		{given: []string{"Referer: https://app.example"}, agent: "recsvc-fill", referrer: "https://app.example"},
		{given: []string{"User-Agent: Player"}, agent: "Player", referrer: "recsvc-fill"},
		{given: []string{"User-Agent: Player", "Referer: https://app.example"}, agent: "Player recsvc-fill", referrer: "https://app.example"},
	} {
		got := signed(Options{Headers: test.given}.playerHeaders())
		if got.Get("User-Agent") != test.agent || got.Get("Referer") != test.referrer {
			t.Errorf("%q: got %v", test.given, got)
		}
	}
}
