package fill

import (
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

func TestOnlyTheServerIsContacted(t *testing.T) {
	foreign := newCache(t, 0, plainFile)
	t.Setenv("HTTP_PROXY", foreign.URL)
	c := newCache(t, 0, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/away":
			http.Redirect(w, r, foreign.URL+"/x", http.StatusFound)
		case "/mixed.m3u8":
			playlist(w, "#EXTINF:1,", foreign.URL+"/x.ts", "#EXTINF:1,", "ours.ts")
		case "/moved":
			http.Redirect(w, r, "https://"+siteHost+"/new/a.m3u8", http.StatusFound)
		case "/new/a.m3u8":
			playlist(w, "#EXTINF:1,", "#EXT-X-BYTERANGE:4@2", "1.ts", "#EXTINF:1,", "http://"+siteHost+"/2.ts")
		}
	})
	f := newFixture(t, []string{"/moved", "/mixed.m3u8", "/away", foreign.URL + "/x"}, c)
	failures := f.fill().Servers[0].Failures
	if len(failures) != 3 {
		t.Errorf("got %+v, want a failure for each of the three that lead to the other host", failures)
	}
	for _, failure := range failures {
		if !strings.Contains(failure.Cause, foreign.URL+`" is refused`) {
			t.Errorf("got %+v", failure)
		}
	}
	f.wantHeld(0)
	wantRequests(t, foreign)
	wantRequests(t, c, "/away", "/mixed.m3u8", "/ours.ts", "/moved", "/new/a.m3u8", "/new/1.ts", "/new/1.ts bytes=2-5", "/2.ts")
}

func TestFailuresNameTheirCause(t *testing.T) {
	for cause, origin := range map[string]http.HandlerFunc{
		"does not stay cached": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Cache-Status", "MISS")
			playlist(w, "#EXTINF:1,", "1.ts")
		},
		"no X-Cache-Status": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Del("X-Cache-Status")
			playlist(w, "#EXTINF:1,", "1.ts")
		},
		"redirected more than": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/a.m3u8", http.StatusFound) },
		"broke off":            func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "9") },
		"no answer: stalled":   func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
		"broke off: stalled": func(w http.ResponseWriter, r *http.Request) {
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		},
		"manifest has more than": func(w http.ResponseWriter, _ *http.Request) { playlist(w, strings.Repeat("#", manifest.MaxBytes)) },
		"nested more than": func(w http.ResponseWriter, _ *http.Request) {
			playlist(w, "#EXT-X-STREAM-INF:BANDWIDTH=1,RESOLUTION=1280x720", "deeper/a.m3u8")
		},
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, []string{"/a.m3u8?token=secret"}, newCache(t, 0, origin))
			if strings.Contains(cause, "stalled") {
				f.StallTimeout = 0.5
			}
			report := f.fill().Servers[0]
			if wantCause(t, report, cause); !t.Failed() && strings.Contains(report.Failures[0].Cause, "secret") {
				t.Errorf("the cause gives the query away: %+v", report)
			}
		})
	}
}

func TestRetriesAndMinUses(t *testing.T) {
	var asked atomic.Int32
	c := newCache(t, 4, func(w http.ResponseWriter, _ *http.Request) {
		if asked.Add(1) == 1 {
			w.WriteHeader(http.StatusBadGateway)
		}
	})
	f := newFixture(t, []string{"/a"}, c)
	f.Retries = 1
	check(t, f.fill().Shortfall())
	wantRequests(t, c, slices.Repeat([]string{"/a"}, 5)...)
}

func TestLimitIsSharedByTheServers(t *testing.T) {
	origin := func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 100_000)) }
	f := newFixture(t, []string{"/a"}, newCache(t, 0, origin), newCache(t, 0, origin))
	f.Bandwidth = 400_000
	start := time.Now()
	check(t, f.fill().Shortfall())
	if took, least := time.Since(start), duration((200_000-readBytes)/400_000.0); took < least {
		t.Errorf("took %s, which is less than %s", took, least)
	}
}

func TestFillPausesOutsideItsHours(t *testing.T) {
	var closedLooks atomic.Int32 // how many more looks at the clock find it noon
	var asked atomic.Int32
	c := newCache(t, 1, func(w http.ResponseWriter, r *http.Request) {
		if closedLooks.Load() > 0 {
			t.Error("asked outside the hours")
		}
		if asked.Add(1) == 1 {
			closedLooks.Store(2)
		}
		plainFile(w, r)
	})
	f := newFixture(t, []string{"/a"}, c)
	f.Hours = Hours{60, 120}
	f.now = func() time.Time {
		if closedLooks.Add(-1) >= 0 {
			return time.Time{}.Add(12 * time.Hour)
		}
		return time.Time{}.Add(time.Hour)
	}
	check(t, f.fill().Shortfall())
	wantRequests(t, c, "/a", "/a")
}

func TestHours(t *testing.T) {
	for text, want := range map[string][4]bool{ // at 00:00, 01:00, 06:00 and 23:00
		"": {true, true, true, true}, "00:00-24:00": {true, true, true, true},
		"01:00-06:00": {false, true, false, false}, "22:30-01:00": {true, false, false, true},
	} {
		h, err := ParseHours(text)
		check(t, err)
		for i, hour := range []time.Duration{0, 1, 6, 23} {
			if h.Contain(time.Time{}.Add(hour*time.Hour)) != want[i] {
				t.Errorf("%q at %d o'clock is not %t", text, hour, want[i])
			}
		}
	}
	for _, text := range []string{"01:00", "1-6", "01:00-01:00", "1:00-01:00", "25:00-01:00"} {
		if _, err := ParseHours(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestStatusSpellings(t *testing.T) {
	for line, want := range map[string]bool{
		"X-Cache: HIT": true, "X-Cache: Hit from edge": true, "X-Cache: TCP_MEM_HIT": true, "X-Cache: MISS, HIT": true, "X-Cache: REVALIDATED": true,
		"X-Cache: HIT, MISS": false, "X-Cache: hit-for-pass": false, "X-Cache: hit for pass": false, "X-Cache: EXPIRED": false, "X-Cache: BYPASS": false,
		"Cache-Status: edge; hit; ttl=9": true, "Cache-Status: edge; fwd=stale": false,
		"X-Varnish: 7 3": true, "X-Varnish: 7": false, "X-Cache-Hits: 10": true, "X-Cache-Hits: 0": false,
	} {
		header, value, _ := strings.Cut(line, ":")
		if isHeld(header, nearestStatus([]string{value})) != want {
			t.Errorf("%q is not %t", line, want)
		}
	}
}
