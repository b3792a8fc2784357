package main

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

// smallRelease has a script for its program, which prints what it was compiled for.
func smallRelease(mode fs.FileMode, modified time.Time) release {
	source := fstest.MapFS{}
	for _, name := range []string{"README.md", "docs/api.md", "docs/deploy/alerts.yml", "docs/.api.md.swp", "recsvc/main.go"} {
		source[name] = &fstest.MapFile{Data: []byte("this is " + name), Mode: mode, ModTime: modified}
	}
	compile := func(platform, version string) ([]byte, error) {
		return []byte("#!/bin/sh\necho " + version + " " + platform + "\n"), nil
	}
	notices := func(platform string) ([]byte, error) { return []byte("licences on " + platform), nil }
	return release{version: "v1.2.0", platforms: platforms, source: source, compile: compile, notices: notices}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns all that a program prints in a folder.
func run(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "LC_ALL=C")
	printed, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, printed)
	}
	return string(printed)
}

// readFolder returns the contents of the files under a folder, by their names.
func readFolder(t *testing.T, folder string) map[string]string {
	t.Helper()
	files := map[string]string{}
	check(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(folder, name))
		files[name] = string(content)
		return err
	}))
	return files
}

func TestArchivesVerifyAndUnpack(t *testing.T) {
	sha256sum, tar := catalogtest.Program(t, "sha256sum", "coreutils"), catalogtest.Program(t, "tar", "tar")
	folder := t.TempDir()
	check(t, smallRelease(0o600, time.Now()).write(folder))

	verified := run(t, folder, sha256sum, "-c", "SHA256SUMS")
	for _, platform := range []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64"} {
		name := "recsvc_v1.2.0_" + strings.ReplaceAll(platform, "/", "_")
		if !strings.Contains(verified, name+".tar.gz: OK") {
			t.Errorf("%s is not verified:\n%s", name, verified)
		}
		if warnings := run(t, folder, tar, "-xzf", name+".tar.gz"); warnings != "" {
			t.Errorf("tar warns of %s: %s", name, warnings)
		}
		if got, want := run(t, folder, "./"+name+"/recsvc"), "v1.2.0 "+platform+"\n"; got != want {
			t.Errorf("the program in %s prints %q, want %q", name, got, want)
		}
		manual := readFolder(t, filepath.Join(folder, name))
		delete(manual, "recsvc")
		want := map[string]string{
			"THIRD_PARTY_NOTICES":    "licences on " + platform,
			"README.md":              "this is README.md",
			"docs/api.md":            "this is docs/api.md",
			"docs/deploy/alerts.yml": "this is docs/deploy/alerts.yml",
		}
		if !maps.Equal(manual, want) {
			t.Errorf("beside the program, %s has %v, want %v", name, manual, want)
		}
	}
}

func TestAnotherCheckoutGivesTheSameBytes(t *testing.T) {
	first, second := t.TempDir(), t.TempDir()
	check(t, smallRelease(0o644, time.Now()).write(first))
	check(t, smallRelease(0o775, time.Now().AddDate(-1, 0, 0)).write(second))
	if !maps.Equal(readFolder(t, first), readFolder(t, second)) {
		t.Error("the files' modes or times change the archives")
	}
}

func TestAFailedReleaseSaysWhyAndWritesNothing(t *testing.T) {
	failOnMacOS := func(platform, _ string) ([]byte, error) {
		if strings.HasPrefix(platform, "darwin/") {
			return nil, errors.New("exit status 1")
		}
		return nil, nil
	}
	lackALicence := func(string) ([]byte, error) { return nil, errors.New("a module has none") }
	for cause, spoil := range map[string]func(*release){
		`"1.2" is not a version`:         func(r *release) { r.version = "1.2" },
		`"v1.2.0-rc 1" is not a version`: func(r *release) { r.version = "v1.2.0-rc 1" },
		`"windows/amd64" is not one of`:  func(r *release) { r.platforms = []string{"windows/amd64"} },
		"from the repository's root":     func(r *release) { r.source = fstest.MapFS{} },
		"README.md: file does not exist": func(r *release) { r.source = fstest.MapFS{"recsvc/main.go": {}} },
		"linux/amd64: a module has none": func(r *release) { r.notices = lackALicence },
		"compiling for darwin/amd64":     func(r *release) { r.compile = failOnMacOS },
	} {
		r, folder := smallRelease(0o644, time.Now()), t.TempDir()
		spoil(&r)
		if err := r.write(folder); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error with %q", err, cause)
		}
		if files := readFolder(t, folder); len(files) > 0 {
			t.Errorf("after %q there are %d files", cause, len(files))
		}
	}
}
