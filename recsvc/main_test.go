package main

import (
	"os"
	"os/exec"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

// output runs a command, which must succeed, and returns its standard output.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	stdout, err := programtest.Output(cmd)
	check(t, err)
	return string(stdout)
}
