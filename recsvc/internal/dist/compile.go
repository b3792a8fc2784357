package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// versionVariable is the one that `recsvc version` prints.
const versionVariable = "github.com/recsvc/recsvc/recsvc/internal/cli.version"

// buildTags leaves MessagePack out of gin, as in CI.
const buildTags = "-tags=nomsgpack"

// compile returns recsvc for a platform, stamped with a version.
func compile(platform, version string) (program []byte, err error) {
	fmt.Fprintln(os.Stderr, "compiling for", platform)
	folder, err := os.MkdirTemp("", "recsvc-dist-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	path := filepath.Join(folder, "recsvc")
	cmd := exec.Command("go", "build", "-o", path,
		// The program records neither where its source lay, nor whether that was a clone.
		"-trimpath", "-buildvcs=false",
		// As in CI, it has no debug information.
		"-gcflags=all=-dwarf=false", buildTags,
		"-ldflags=-s -w -X "+versionVariable+"="+version,
		"./recsvc")
	cmd.Env, cmd.Stderr = environment(platform), os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// environment chooses a platform, and overrides the user's settings that would change the program.
// GOFLAGS is given a default's value, since Go would fill an empty one from its own file of settings.
func environment(platform string) []string {
	system, processor, _ := strings.Cut(platform, "/")
	return append(os.Environ(), "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0",
		"GOAMD64=v1", "GOARM64=v8.0", "GOFLAGS=-mod=readonly", "GOWORK=off", "GOFIPS140=off", "GOEXPERIMENT=")
}
