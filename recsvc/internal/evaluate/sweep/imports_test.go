package sweep

import (
	"os/exec"
	"strings"
	"testing"
)

// The server runs sweeps as jobs, and has no use for charts or pages.
func TestSweepImportsNoChartsOrPages(t *testing.T) {
	imported, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	for path := range strings.FieldsSeq(string(imported)) {
		if path == "gonum.org/v1/plot" || strings.HasSuffix(path, "/evaluate/report") {
			t.Errorf("package sweep depends on %s, which only sweepreport may", path)
		}
	}
}
