package sample

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/lru"
)

// writeAccessLog writes what nginx would have logged if all plays had gone through one LRU cache
// of an average site's size. Each play fetches the whole of the best rendition for its device.
func (w *world) writeAccessLog(out io.Writer) error {
	type usersPlay struct {
		play
		user int
	}
	var plays []usersPlay
	nextPlays := w.usersPlays()
	for user := range w.Users {
		for _, p := range nextPlays() {
			plays = append(plays, usersPlay{p, user + 1})
		}
	}
	slices.SortStableFunc(plays, func(a, b usersPlay) int { return cmp.Compare(a.time, b.time) })

	cache, numbers := lru.New(w.usualSiteCapacity()), map[string]int{}
	for _, p := range plays {
		device := profiles.SimulateUser(strconv.Itoa(p.user), w.seed).MaxResolution
		client := fmt.Sprintf("2001:db8::%x:%x", p.user>>16, p.user&0xffff) // The range is kept for documentation.
		moment := time.Unix(p.time+w.shift(), 0).UTC().Format("02/Jan/2006:15:04:05 -0700")
		for _, file := range w.filesOf(p.title, bestFor(device, w.renditionsOf(p.title))) {
			if numbers[file.url] == 0 {
				numbers[file.url] = len(numbers) + 1
			}
			status := "MISS"
			if cache.Request(numbers[file.url], file.size) {
				status = "HIT"
			}
			const line = `%s - - [%s] "GET %s HTTP/1.1" 200 %d "-" "SamplePlayer" %s` + "\n"
			if _, err := fmt.Fprintf(out, line, client, moment, file.url, file.size, status); err != nil {
				return err
			}
		}
	}
	return nil
}

// bestFor takes renditions from the lowest up. It returns the lowest if the device plays none.
func bestFor(device catalog.Resolution, renditions []catalog.Rendition) catalog.Rendition {
	for _, r := range slices.Backward(renditions) {
		if r.Resolution <= device {
			return r
		}
	}
	return renditions[0]
}
