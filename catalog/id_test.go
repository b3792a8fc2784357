package catalog_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func TestCheckID(t *testing.T) {
	for _, id := range []string{"0", "007", "tt0114709", "são paulo", "a/b", strings.Repeat("x", 256)} {
		if err := catalog.CheckID(id); err != nil {
			t.Errorf("%q: %v", id, err)
		}
	}
	for id, want := range map[string]string{
		"": "empty", strings.Repeat("1", 257): "257 bytes", "a\xff": "UTF-8",
		"a\x00b": "control", "a\u0085b": "control", " a": "space", "a\u00a0": "space",
	} {
		wantError(t, catalog.CheckID(id), want)
	}
}

func TestCompareIDs(t *testing.T) {
	rising := []string{"0", "00", "2", "02", "9", "10", fmt.Sprintf("%.0f", 1e30), "-1", "1.5", "10a", "9a", "B", "a", "é"}
	for i, a := range rising {
		for j, b := range rising {
			if got, want := catalog.CompareIDs(a, b), cmp.Compare(i, j); got != want {
				t.Errorf("CompareIDs(%q, %q) = %d, want %d", a, b, got, want)
			}
		}
	}
}
