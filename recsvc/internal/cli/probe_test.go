package cli

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/testscript"
)

// startEdge is "edge FOLDER": it serves the folder's files until the script ends, and writes a sites.yaml with that server.
func startEdge(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 1 {
		ts.Fatalf("usage: edge FOLDER")
	}
	edge := httptest.NewServer(http.FileServer(http.Dir(ts.MkAbs(args[0]))))
	ts.Defer(edge.Close)
	sites := "sites:\n  - name: lisbon\n    servers:\n      - {name: a, capacity: 1GB, url: '" + edge.URL + "'}\n"
	ts.Check(os.WriteFile(filepath.Join(ts.MkAbs("."), "sites.yaml"), []byte(sites), 0o600))
}
