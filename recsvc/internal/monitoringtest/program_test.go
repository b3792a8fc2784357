package monitoringtest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

// deployed returns the absolute path of a file in docs/deploy.
func deployed(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join("../../../docs/deploy", name))
	check(t, err)
	return path
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
