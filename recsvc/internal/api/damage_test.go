package api

import (
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestDamageShowsInTheProbeAndTheMetric(t *testing.T) {
	dir, log := t.TempDir(), slog.New(slog.DiscardHandler)
	st, err := store.Create(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = st.Close() }()
	st.LogTo(log)
	node, err := app.New(st, app.Options{})
	if err := errors.Join(err, os.Remove(filepath.Join(dir, "badger", "MANIFEST"))); err != nil {
		t.Fatal(err)
	}
	defer node.Close()
	handler := New(node, log, Access{})
	for _, want := range []struct {
		path   string
		status int
		text   string
	}{
		{path: "/backup", status: http.StatusServiceUnavailable, text: "badger/MANIFEST is missing"},
		{path: "/readyz", status: http.StatusServiceUnavailable, text: "badger/MANIFEST is missing"},
		{path: "/healthz", status: http.StatusOK, text: "ok"},
		{path: "/metrics", status: http.StatusOK, text: "recsvc_store_damaged 1"},
	} {
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "http://localhost"+want.path, nil))
		if answer.Code != want.status || !strings.Contains(answer.Body.String(), want.text) {
			t.Errorf("%s answers %d %s, want %d and %q", want.path, answer.Code, answer.Body, want.status, want.text)
		}
	}
}
