package fill

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestFillSkipsTouchesAndForgets(t *testing.T) {
	var gone atomic.Bool
	c := newCache(t, 1, func(w http.ResponseWriter, r *http.Request) {
		if gone.Load() && r.URL.Path == "/a" {
			w.WriteHeader(http.StatusNotFound)
		}
	})
	f := newFixture(t, []string{"/a", "b?token=1", "", "/withdrawn"}, c)
	f.titles[3].Withdrawn = true
	f.wantHeld()
	wantCause(t, f.fill().Servers[0], noURLs)
	wantRequests(t, c, "/b?token=1", "/b?token=1", "/a", "/a")
	f.wantHeld(0, 1)

	f.fill()
	wantRequests(t, c)

	gone.Store(true)
	f.TouchAfter = 0
	f.fill()
	wantRequests(t, c, "/b?token=1", "/a")
	f.wantHeld(1)

	planned := f.planned.Cached
	f.planned.Cached = nil
	f.fill()
	f.planned.Cached = planned
	f.wantHeld()
}

func TestConfirmationIsForTheSameURLs(t *testing.T) {
	f := newFixture(t, []string{"/a", "/b"}, newCache(t, 1, plainFile))
	check(t, f.fill().Shortfall())
	f.titles[0].Renditions[0].URLs = []string{"/new"}
	f.wantHeld(1)
}

func TestStoppedFillResumesEvenFromABackup(t *testing.T) {
	c := newCache(t, 1, plainFile)
	f := newFixture(t, []string{"/a", "/b"}, c)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job := f.Job
	job.Progress = func(done, _ int64) {
		if done > 0 {
			cancel()
		}
	}
	if err := job.Run(ctx, f.state()); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	wantRequests(t, c, "/b", "/b")

	var backup bytes.Buffer
	dir := filepath.Join(t.TempDir(), "restored")
	check(t, f.store.Backup(t.Context(), &backup))
	check(t, store.Restore(t.Context(), dir, &backup))
	restored, err := store.Open(dir)
	check(t, err)
	defer func() { check(t, restored.Close()) }()
	f.store, f.Apply = restored, restored.Apply
	check(t, f.fill().Shortfall())
	wantRequests(t, c, "/a", "/a")
}

func TestDeadServerIsGivenUpAndLeftOutOfReplication(t *testing.T) {
	var down atomic.Bool
	dying := newCache(t, 0, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Connection", "close")
		if down.Load() {
			panic(http.ErrAbortHandler)
		}
	})
	lacking := newCache(t, 0, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/a" {
			w.WriteHeader(http.StatusNotFound)
		}
	})
	f := newFixture(t, []string{"/a", "/b", "/c", "/d", "/e"}, dying, lacking, newCache(t, 1, plainFile))
	f.fill()
	dying.requests()
	down.Store(true)
	f.TouchAfter = 0
	report := f.fill()
	wantRequests(t, dying, "/e", "/d", "/c")
	wantCause(t, report.Servers[0], "given up")
	if report.Shortfall() == nil || report.Servers[0].Failed != (Amount{5, 50}) || report.Servers[2].Confirmed != (Amount{5, 50}) {
		t.Errorf("got %+v", report)
	}
	f.wantHeld(1, 2, 3, 4)
}

func TestServerWithoutURLHoldsWhatIsPlanned(t *testing.T) {
	f := newFixture(t, []string{"/a"}, newCache(t, 1, plainFile))
	f.site.Servers[0].URL = ""
	f.wantHeld(0)
	if err := f.Job.Run(t.Context(), f.state()); !errors.Is(err, ErrNoServers) {
		t.Errorf("got %v", err)
	}
}
