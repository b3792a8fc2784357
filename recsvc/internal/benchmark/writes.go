package benchmark

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"time"
)

// writePairs is how many titles, and how many ratings, are written.
const writePairs = 50

// measureWrites adds titles like a stored one and has each rated, one request at a time.
// It returns nil if there is no stored title.
func measureWrites(ctx context.Context, service *server, t traffic) (*Writes, error) {
	if len(t.titles) == 0 {
		return nil, nil
	}
	var w Writes
	timed := func(mean *float64, method, path string, body []byte) error {
		start := time.Now()
		_, err := service.call(ctx, method, path, body)
		*mean += time.Since(start).Seconds() / writePairs
		return err
	}
	for i := range writePairs {
		title := t.titles[i*len(t.titles)/writePairs]
		title.ID = "benchmark-" + strconv.Itoa(i)
		titleBody, titleErr := json.Marshal(title)
		ratingBody, ratingErr := json.Marshal(struct {
			UserID  string  `json:"user_id"`
			TitleID string  `json:"title_id"`
			Rating  float64 `json:"rating"`
		}{t.users[i*len(t.users)/writePairs], title.ID, 4})
		if err := errors.Join(titleErr, ratingErr); err != nil {
			return nil, err
		}
		if err := timed(&w.TitleSeconds, http.MethodPut, "/titles/"+title.ID, titleBody); err != nil {
			return nil, err
		}
		if err := timed(&w.RatingSeconds, http.MethodPost, "/ratings", ratingBody); err != nil {
			return nil, err
		}
	}
	w.Ratio = w.TitleSeconds / w.RatingSeconds
	return &w, nil
}
