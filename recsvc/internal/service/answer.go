package service

import (
	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Answer is a list of recommendations.
type Answer struct {
	UserID string `json:"user_id"`
	Site   string `json:"site"`
	Plan   string `json:"plan"`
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
}

func (s *snapshot) answer(list profiles.List, site *site) Answer {
	a := Answer{Site: site.name, Plan: s.plan.ID, Distortion: list.Distortion, Items: make([]Item, len(list.Items))}
	for i, item := range list.Items {
		title := &s.catalog.Titles()[item.Title]
		a.Items[i] = Item{
			TitleID: title.ID, Title: title.Name, Genres: title.Genres,
			Resolution: s.catalog.Rendition(item.Rendition).Resolution, Score: item.Score, Cached: item.Cached,
		}
	}
	return a
}
