package benchmark

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// timedWrites is how many titles, and how many ratings, are written.
const timedWrites = 50

// measureWrites stores ratings and then adds titles like stored ones, one request at a time. Those two do
// not alternate, since a request that follows a title write waits for the revised catalog: that is timed apart.
// It returns nil if there is no stored title.
func measureWrites(ctx context.Context, service *server, t traffic) (*Writes, error) {
	if len(t.titles) == 0 {
		return nil, nil
	}
	titleAt := func(i int) catalog.Title { return t.titles[i*len(t.titles)/timedWrites] }
	userAt := func(i int) string { return t.users[i*len(t.users)/timedWrites] }
	rate := func(i int) error {
		return send(ctx, service, http.MethodPost, "/ratings", profiles.Rating{UserID: userAt(i), TitleID: titleAt(i).ID, Value: 4, Time: time.Now().Unix()})
	}
	added := 0
	add := func(i int) error {
		title := titleAt(i)
		added++
		title.ID = "benchmark-" + strconv.Itoa(added)
		return send(ctx, service, http.MethodPut, "/titles/"+title.ID, title)
	}
	addAndAsk := func(i int) error {
		if err := add(i); err != nil {
			return err
		}
		_, err := service.call(ctx, http.MethodGet, "/recommend?user="+url.QueryEscape(userAt(i)), nil)
		return err
	}
	var w Writes
	err := cmp.Or(timeMean(&w.RatingSeconds, rate), timeMean(&w.TitleSeconds, add), timeMean(&w.ServedSeconds, addAndAsk))
	if err != nil {
		return nil, err
	}
	w.Ratio = w.TitleSeconds / w.RatingSeconds
	return &w, nil
}

func timeMean(mean *float64, do func(i int) error) error {
	start := time.Now()
	for i := range timedWrites {
		if err := do(i); err != nil {
			return err
		}
	}
	*mean = time.Since(start).Seconds() / timedWrites
	return nil
}

func send[Record profiles.Rating | catalog.Title](ctx context.Context, service *server, method, path string, record Record) error {
	body, err := json.Marshal(record)
	if err == nil {
		_, err = service.call(ctx, method, path, body)
	}
	return err
}
