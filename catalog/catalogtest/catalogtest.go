// Package catalogtest finds what some of this module's tests need from outside
// it: real data and other programs.
//
// It is no part of the library, and may change or go in any release. It is not
// under an internal folder only because tests in every top-level folder use it.
package catalogtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Data returns the folders of MovieLens's ml-latest-small and of the renditions
// and devices that go with it, or skips the test.
func Data(t testing.TB) []string {
	t.Helper()
	root := os.Getenv("RECSVC_TESTDATA")
	if root == "" {
		t.Skip("needs real data: set RECSVC_TESTDATA to a folder that holds ml-latest-small, from GroupLens, and scenario; see docs/contributing.md")
	}
	return []string{filepath.Join(root, "ml-latest-small"), filepath.Join(root, "scenario")}
}

// Program returns the path of a program. Without it, it skips the test, or fails
// it if RECSVC_TEST_REQUIRE is 1.
func Program(t testing.TB, name, debianPackage string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name, debianPackage)
	}
	return path
}

// Missing ends a test that lacks something from outside, as [Program] does.
func Missing(t testing.TB, name, debianPackage string) {
	t.Helper()
	lack(t, name, "on Debian, apt-get install "+debianPackage)
}

// Installed ends the test, as [Program] does, unless there is a file at the path.
// The command is the one that installs it.
func Installed(t testing.TB, path, command string) {
	t.Helper()
	if _, err := os.Stat(path); err != nil {
		lack(t, filepath.Base(path), "in the repository's root, run "+command)
	}
}

func lack(t testing.TB, name, remedy string) {
	t.Helper()
	stop := t.Skipf
	if os.Getenv("RECSVC_TEST_REQUIRE") == "1" {
		stop = t.Fatalf
	}
	stop("needs %s: %s", name, remedy)
}
