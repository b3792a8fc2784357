package lists

import (
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// Answer is a list of recommendations.
type Answer struct {
	UserID string `json:"user_id"`
	// Site is the home, or "" for a user in reach of none.
	Site string `json:"site"`
	Plan string `json:"plan"`
	Tracking
	// Distortion is the share of the best list's score that this one gives up.
	Distortion   float64 `json:"distortion"`
	Personalized bool    `json:"personalized"`
	Items        []Item  `json:"items"`
	// Unknown holds the ids in the request that are not in the catalog.
	Unknown []string `json:"unknown_title_ids,omitempty"`
	// Ignored names the parameters in the query string that the route does not take.
	Ignored []string `json:"ignored_parameters,omitempty"`
}

// Tracking is what lets the plays of a list be measured.
type Tracking struct {
	// ListID is for an app to send back with each play that the list leads to.
	ListID string      `json:"list_id"`
	Arm    dataset.Arm `json:"arm"`
}

// Item is a recommended rendition.
type Item struct {
	TitleID    string             `json:"title_id"`
	Title      string             `json:"title"`
	Genres     []string           `json:"genres"`
	Resolution catalog.Resolution `json:"resolution"`
	Score      float64            `json:"score"`
	Cached     bool               `json:"cached"`
	Placing
	// ResumeSeconds is where to go on playing. Only the items of a list to continue have it.
	ResumeSeconds *int `json:"resume_seconds,omitempty"`
	// Site holds a cached item, for a user in reach of several.
	Site string `json:"site,omitempty"`
	// URL is what the player should open. It is empty where the catalog has no url.
	URL string `json:"url,omitempty"`
}

// Placing says where an episode stands in its series. It is empty for a film.
type Placing struct {
	Series  string `json:"series,omitempty"`
	Season  int    `json:"season,omitempty"`
	Episode int    `json:"episode,omitempty"`
}

func placingOf(t *catalog.Title) Placing {
	return Placing{Series: t.Series, Season: t.Season, Episode: t.Episode}
}

// answer gives a list as a caller sees it.
func (r *request) answer(list profiles.List, personalized bool) Answer {
	a := Answer{
		UserID: r.user.id, Site: r.home(r.reach), Plan: r.plan.ID,
		Distortion: list.Distortion, Personalized: personalized, Items: make([]Item, len(list.Items)),
		Unknown:  distinct(r.unknown),
		Tracking: r.track(len(list.Items), func(item int) bool { return list.Items[item].Cached }),
	}
	for i, item := range list.Items {
		title := &r.catalog.Titles()[item.Title]
		a.Items[i] = Item{
			TitleID: title.ID, Title: title.Name, Genres: title.Genres, Placing: placingOf(title),
			Resolution: r.catalog.Rendition(item.Rendition).Resolution, Score: item.Score, Cached: item.Cached,
		}
		a.Items[i].URL = r.address(item.Rendition, item.Cached)
		if item.Cached && len(r.reach) > 1 {
			a.Items[i].Site = r.holder(r.reach, item.Rendition)
		}
	}
	return a
}

// distinct drops every id but its first mention.
func distinct(ids []string) []string {
	if len(ids) == 0 {
		return nil
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		repeated := seen[id]
		seen[id] = true
		return repeated
	})
}
