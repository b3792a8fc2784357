package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

// goLicence returns the text of Go's own, which some systems' packages move out of GOROOT.
func goLicence(t *testing.T) string {
	text, err := os.ReadFile(filepath.Join(strings.TrimSpace(run(t, ".", "go", "env", "GOROOT")), "LICENSE"))
	if err != nil {
		t.Skip("needs Go as its makers release it, with a LICENSE in GOROOT")
	}
	return string(text)
}

// enterSmallRepository goes to a program that links the module "always", and on macOS also "apple".
func enterSmallRepository(t *testing.T) {
	source := fstest.MapFS{}
	for name, text := range map[string]string{
		"go.mod": "module example.com/own\ngo 1.26\n" +
			"require example.com/always v1.2.3\nreplace example.com/always => ./always\n" +
			"require example.com/apple v0.4.0\nreplace example.com/apple => ./apple\n",
		"recsvc/main.go":        "package main\nimport _ \"example.com/always/copied/linked\"\nfunc main() {}",
		"recsvc/main_darwin.go": "package main\nimport _ \"example.com/apple\"",
		"recsvc/tagged.go":      "//go:build !nomsgpack\n\npackage main\nimport _ \"example.com/apple\"",

		"always/go.mod":                    "module example.com/always",
		"always/LICENSE.md":                "terms of the whole",
		"always/NOTICE":                    "terms of notice",
		"always/THIRD_PARTY_LICENSES/Font": "terms of a font",
		"always/copied/COPYING":            "terms of the copy",
		"always/copied/linked/license.go":  "package linked // unwanted",
		"always/other/LICENSE":             "unwanted",

		"apple/go.mod":   "module example.com/apple",
		"apple/apple.go": "package apple",
		"apple/LICENCE":  "terms of the apple",
		"apple/NOTICE":   "a notice is no licence",
	} {
		source[name] = &fstest.MapFile{Data: []byte(text)}
	}
	folder := t.TempDir()
	check(t, os.CopyFS(folder, source))
	t.Chdir(folder)
}

func expectNotices(t *testing.T, platform string, wanted, unwanted []string) {
	t.Helper()
	text, err := notices(platform)
	check(t, err)
	for _, part := range wanted {
		if !strings.Contains(string(text), part) {
			t.Errorf("the notices for %s lack %.80q", platform, part)
		}
	}
	for _, part := range unwanted {
		if strings.Contains(string(text), part) {
			t.Errorf("the notices for %s have %q", platform, part)
		}
	}
}

func TestNoticesCoverWhatAPlatformLinks(t *testing.T) {
	ofGo := goLicence(t)
	enterSmallRepository(t)
	always := []string{ofGo, "example.com/always v1.2.3", "terms of the whole", "terms of notice", "terms of a font", "copied/COPYING ---\n\nterms of the copy"}
	expectNotices(t, "linux/amd64", always, []string{"apple", "unwanted", "example.com/own"})
	expectNotices(t, "darwin/arm64", append(always, "example.com/apple v0.4.0", "terms of the apple"), nil)
}

func TestAModuleWithoutALicenceIsNamed(t *testing.T) {
	enterSmallRepository(t)
	check(t, os.Remove("always/LICENSE.md"))
	check(t, os.WriteFile("apple/LICENCE", nil, 0o600))
	_, err := notices("darwin/arm64")
	for _, module := range []string{"example.com/always v1.2.3", "example.com/apple v0.4.0"} {
		if err == nil || !strings.Contains(err.Error(), module+": it is linked into recsvc, but there is no licence file") {
			t.Errorf("got %v, want it to name %s", err, module)
		}
	}
}

// This fails as soon as a dependency lacks a licence, and not only at the next release.
func TestRecsvcsOwnNotices(t *testing.T) {
	wanted := []string{goLicence(t), "\ngithub.com/dgraph-io/badger/v4 v4.", "Apache License", "SIL OPEN FONT LICENSE"}
	// Tests alone link the NATS server, and no path of this machine may change an archive's bytes.
	unwanted := []string{"github.com/nats-io/nats-server", strings.TrimSpace(run(t, ".", "go", "env", "GOMODCACHE"))}
	t.Chdir("../../..")
	expectNotices(t, "linux/amd64", wanted, unwanted)
}

func TestImageHasTheNoticesOfWhatItLinks(t *testing.T) {
	dockerfile, err := os.ReadFile("../../../Dockerfile")
	check(t, err)
	for _, want := range []string{"CGO_ENABLED=0 go build " + buildTags, "dist -notices /image/" + noticesFile} {
		if !strings.Contains(string(dockerfile), want) {
			t.Errorf("the Dockerfile lacks %q", want)
		}
	}
}
