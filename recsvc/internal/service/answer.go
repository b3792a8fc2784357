package service

import (
	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Answer is a list of recommendations.
type Answer struct {
	UserID string `json:"user_id"`
	// Site is the home, or "" for a user in reach of none.
	Site string `json:"site"`
	Plan string `json:"plan"`
	// Distortion is the share of the best list's score that this one gives up.
	Distortion   float64 `json:"distortion"`
	Personalized bool    `json:"personalized"`
	Items        []Item  `json:"items"`
	// Unknown holds the ids in the request that are not in the catalog.
	Unknown []string `json:"unknown_title_ids,omitempty"`
}

// Item is a recommended rendition.
type Item struct {
	TitleID    string             `json:"title_id"`
	Title      string             `json:"title"`
	Genres     []string           `json:"genres"`
	Resolution catalog.Resolution `json:"resolution"`
	Score      float64            `json:"score"`
	Cached     bool               `json:"cached"`
	// Site holds a cached item, for a user in reach of several.
	Site string `json:"site,omitempty"`
}

func (s *snapshot) answer(list profiles.List, r reach) Answer {
	a := Answer{Plan: s.plan.ID, Distortion: list.Distortion, Items: make([]Item, len(list.Items))}
	if len(r) > 0 {
		a.Site = s.sites[r[0]].name
	}
	for i, item := range list.Items {
		title := &s.catalog.Titles()[item.Title]
		a.Items[i] = Item{
			TitleID: title.ID, Title: title.Name, Genres: title.Genres,
			Resolution: s.catalog.Rendition(item.Rendition).Resolution, Score: item.Score, Cached: item.Cached,
		}
		if item.Cached && len(r) > 1 {
			a.Items[i].Site = s.holder(r, item.Rendition)
		}
	}
	return a
}
