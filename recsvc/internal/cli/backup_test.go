package cli

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestBackupIsVerifiedBeforeItReplacesAFile(t *testing.T) {
	s, err := store.Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	var sound bytes.Buffer
	if err := s.Backup(t.Context(), &sound); err != nil {
		t.Fatal(err)
	}
	whole := sound.String()
	for _, body := range []string{whole, "<html>Sign in</html>", "", whole[:len(whole)-1], whole + "more"} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) }))
		path := filepath.Join(t.TempDir(), "monday.backup")
		if err := os.WriteFile(path, []byte("earlier"), 0o600); err != nil {
			t.Fatal(err)
		}
		root := NewRoot()
		root.SetArgs([]string{"backup", "--server", server.URL, path})
		err := root.ExecuteContext(t.Context())
		server.Close()
		want := "earlier"
		if body == whole {
			want = whole
		}
		if got, _ := os.ReadFile(path); string(got) != want || (err == nil) != (body == whole) {
			t.Errorf("the answer %q gave error %v and left %q", body, err, got)
		}
	}
}
