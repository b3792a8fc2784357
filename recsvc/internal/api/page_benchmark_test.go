package api

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

// BenchmarkPageHandler times pages of five rows of 20 against a page of one, from the router to the encoded
// answer. The two take turns, so that a busy machine slows both. A warm user's scores are in memory already.
func BenchmarkPageHandler(b *testing.B) {
	const users = 1000
	dir := b.TempDir()
	check(b, sample.Write(b.Context(), dir, sample.Size{Users: users, Titles: 4000, Ratings: 100_000}, 1))
	f := newFixture(b, plans.Defaults(), dir)
	snapshot, err := f.app.Snapshot()
	check(b, err)
	handler, response := New(f.app, slog.New(slog.DiscardHandler), Access{RateLimit: 1e9}), &discard{header: http.Header{}}
	timePage := func(b *testing.B, user, rows string, cold bool) time.Duration {
		if cold {
			snapshot.Forget(user)
		}
		request := httptest.NewRequest(http.MethodPost, "http://127.0.0.1:8080/page", strings.NewReader(`{"user_id":"`+user+`","n":20,"rows":[`+rows+`]}`))
		clear(response.header)
		start := time.Now()
		if handler.ServeHTTP(response, request); response.status != http.StatusOK {
			b.Fatalf("got status %d", response.status)
		}
		return time.Since(start)
	}
	const one = `{"kind":"recommend"}`
	for _, page := range []struct{ name, rows string }{
		{"home", `{"kind":"continue"},` + one + `,{"kind":"trending"},{"kind":"related","title_id":"1"},{"kind":"recommend","genre":["Drama"]}`},
		{"genres", one + `,{"kind":"recommend","genre":["Drama"]},{"kind":"recommend","genre":["Comedy"]},` +
			`{"kind":"recommend","genre":["Action"]},{"kind":"recommend","genre":["Thriller"]}`},
	} {
		for _, state := range []string{"cold", "warm"} {
			b.Run(page.name+"/"+state, func(b *testing.B) {
				for user := range users {
					timePage(b, fmt.Sprint(user+1), page.rows, false)
				}
				var single, five []time.Duration
				for b.Loop() {
					// The two are for different users, so that neither finds the other's data in the processor's cache.
					single = append(single, timePage(b, fmt.Sprint((len(five)+users/2)%users+1), one, state == "cold"))
					five = append(five, timePage(b, fmt.Sprint(len(five)%users+1), page.rows, state == "cold"))
				}
				b.ReportMetric(medianMicroseconds(single), "µs/row")
				b.ReportMetric(medianMicroseconds(five), "µs/page")
				b.ReportMetric(medianMicroseconds(five)/medianMicroseconds(single), "rows/page")
			})
		}
	}
}

func medianMicroseconds(times []time.Duration) float64 {
	slices.Sort(times)
	return times[len(times)/2].Seconds() * 1e6
}
