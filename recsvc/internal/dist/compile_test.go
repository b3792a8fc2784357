package main

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// The packages under profiles/internal have files for other systems and processors, which CI does
// not compile. This platform takes all of those files.
func TestKernelsTypeCheckForMacOSOnARM(t *testing.T) {
	config := &packages.Config{
		Context: t.Context(), Env: environment("darwin/arm64"),
		// With NeedDeps, the dependencies are read from their source, and nothing is compiled.
		Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedTypes,
	}
	loaded, err := packages.Load(config, "github.com/recsvc/recsvc/profiles/internal/...")
	if err != nil || len(loaded) == 0 {
		t.Fatalf("loaded %d packages: %v", len(loaded), err)
	}
	for _, p := range loaded {
		for _, err := range p.Errors {
			t.Error(err)
		}
	}
}

// The linker is silent if the variable that it should set does not exist.
func TestArchivesAndImageSetTheProgramsVersion(t *testing.T) {
	folder, name, _ := strings.Cut(strings.TrimPrefix(versionVariable, "github.com/recsvc/recsvc/"), ".")
	for path, want := range map[string]string{
		folder + "/version.go": "\nvar " + name + " string\n",
		"Dockerfile":           "-X " + versionVariable + "=",
	} {
		content, err := os.ReadFile("../../../" + path)
		check(t, err)
		if !strings.Contains(string(content), want) {
			t.Errorf("%s lacks %q", path, want)
		}
	}
}
