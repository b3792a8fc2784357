package plans

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// siteHolding holds the titles from first to just before end, at 1GB each.
func siteHolding(name string, first, end int) SitePlan {
	site := SitePlan{Site: name, Users: 300, HitRate: 0.6}
	for title := first; title < end; title++ {
		site.Cached = append(site.Cached, Cached{TitleID: strconv.Itoa(title), Resolution: 720, Size: 1e9, Server: "a"})
		site.Used += 1e9
	}
	return site
}

func usualPlan() Plan {
	return Plan{
		ID: "1", Settings: Defaults(), Coverage: &Coverage{Titles: 900, Users: 600},
		Sites: []SitePlan{siteHolding("large", 0, 90), siteHolding("small", 0, 10)},
	}
}

func TestWhatIsDrastic(t *testing.T) {
	for name, c := range map[string]struct {
		edit func(before, after *Plan)
		want string
	}{
		"no change":      {edit: func(_, _ *Plan) {}},
		"growth":         {edit: func(_, p *Plan) { p.Coverage.Users, p.Sites[0] = 6000, siteHolding("large", 0, 900) }},
		"a smaller fall": {edit: func(_, p *Plan) { p.Coverage = &Coverage{Titles: 601, Users: 401} }},
		"half dropped":   {edit: func(_, p *Plan) { p.Sites[0] = siteHolding("large", 50, 140) }},
		"a site closed":  {edit: func(_, p *Plan) { p.Sites = p.Sites[:1] }},
		"a recovery":     {edit: func(p, _ *Plan) { p.Sites = []SitePlan{siteHolding("large", 500, 501)} }},
		"titles lost":    {edit: func(_, p *Plan) { p.Coverage.Titles = 599 }, want: "the titles that can be recommended fall from 900 to 599"},
		"users lost":     {edit: func(_, p *Plan) { p.Coverage.Users = 399 }, want: "the users who get a list fall from 600 to 399"},
		"hits lost":      {edit: func(_, p *Plan) { p.Sites[0].HitRate = 0.1 }, want: "the modelled hit rate falls from 60.0% to 35.0%"},
		"a site emptied": {edit: func(_, p *Plan) { p.Sites[1] = siteHolding("small", 0, 0) }, want: "nothing is cached any more at site small"},
		"most dropped": {
			edit: func(_, p *Plan) { p.Sites[0] = siteHolding("large", 51, 141) },
			want: "the caches drop 51GB of the 100GB that they hold, and fetch 51GB",
		},
		"no stored coverage": {edit: func(p, _ *Plan) { p.Coverage = nil }},
		"no stored coverage, and titles lost": {
			edit: func(before, after *Plan) { before.Coverage, after.Sites[0] = nil, siteHolding("large", 0, 50) },
			want: "the titles cached fall from 90 to 50",
		},
		"no stored coverage, and users lost": {
			edit: func(before, after *Plan) { before.Coverage, after.Sites[0].Users = nil, 1 },
			want: "the users planned for fall from 600 to 301",
		},
	} {
		before, after := usualPlan(), usualPlan()
		c.edit(&before, &after)
		got := Compare(before, after)
		if strings.Join(got.Warnings, "; ") != c.want || got.Drastic() != (c.want != "") {
			t.Errorf("%s: got %q, want %q", name, got.Warnings, c.want)
		}
	}
}

func TestChangedSettingsReadAsTheyAreTyped(t *testing.T) {
	before := Defaults()
	before.Count, before.Capacity, before.FillBudget, before.DefaultDevice = 10, 2e12, Budget{bytes: 50e9}, 720
	want := []SettingChange{
		{Setting: "count", Before: "10", After: "3"},
		{Setting: "capacity_bytes", Before: "2TB", After: "500GB"},
		{Setting: "fill_budget", Before: "50GB", After: "none"},
		{Setting: "default_max_resolution", Before: "720p", After: "1080p"},
	}
	if got := ChangedSettings(before, Defaults()); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSettingsThatAreAddedAreCompared(t *testing.T) {
	type laterSettings struct {
		Settings
		Decay  *float64 `json:"decay,omitempty"`
		Genres []string `json:"genres"`
	}
	after := laterSettings{Settings: Settings{Seed: 2}, Decay: new(0.8), Genres: []string{"War"}}
	want := []SettingChange{
		{Setting: "seed", Before: "0", After: "2"},
		{Setting: "decay", Before: "none", After: "0.8"},
		{Setting: "genres", Before: "none", After: "War"},
	}
	if got := changedFields(reflect.ValueOf(laterSettings{}), reflect.ValueOf(after)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
