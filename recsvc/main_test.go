package main

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// The image has no files but those that the Dockerfile copies.
func TestImageHasTimeZonesAndCARoots(t *testing.T) {
	packages, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(strings.Fields(string(packages)), "time/tzdata") {
		t.Error("the program lacks time/tzdata, so it ignores TZ where there are no zone files")
	}
	dockerfile, err := os.ReadFile("../Dockerfile")
	if err != nil {
		t.Fatal(err)
	}
	_, lastStage, _ := strings.Cut(string(dockerfile), "FROM scratch")
	if !strings.Contains(lastStage, "/etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/") {
		t.Error("the image lacks CA roots where Go looks for them")
	}
}
