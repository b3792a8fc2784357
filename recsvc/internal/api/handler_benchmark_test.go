package api

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
)

// discard is a response that costs next to nothing.
type discard struct {
	header http.Header
	status int
}

func (d *discard) Header() http.Header         { return d.header }
func (d *discard) WriteHeader(status int)      { d.status = status }
func (d *discard) Write(p []byte) (int, error) { return len(p), nil }

// BenchmarkRecommendHandler times GET /recommend from the router to the encoded answer.
func BenchmarkRecommendHandler(b *testing.B) {
	f, log := tinyFixture(b), slog.New(slog.DiscardHandler)
	for name, access := range map[string]Access{
		"keyless": {RateLimit: 1e9},
		"key":     {RateLimit: 1e9, ReadKeys: []string{"reader"}},
	} {
		b.Run(name, func(b *testing.B) {
			handler, response := New(f.app, log, access), &discard{header: http.Header{}}
			request := httptest.NewRequest(http.MethodGet, "http://127.0.0.1:8080/recommend?user=ana", nil)
			request.Header.Set("Authorization", "Bearer reader")
			b.ReportAllocs()
			for b.Loop() {
				clear(response.header)
				if handler.ServeHTTP(response, request); response.status != http.StatusOK {
					b.Fatalf("got status %d", response.status)
				}
			}
		})
	}
}
