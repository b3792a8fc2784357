package cli

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"recsvc": func() { os.Exit(Main()) }})
}

// TestScripts runs testdata/*.txtar, each beside a copy of the folder
// testdata/tiny. There, only title 3 fits a cache of 1GB, and the genre model
// ranks 2, 3, 4 first for ana, who has rated title 1.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			// The folder that testscript makes for recsvc holds no other program.
			program, err := exec.LookPath("recsvc")
			if err != nil {
				return err
			}
			env.Setenv("PROGRAM_FOLDER", filepath.Dir(program))
			return os.CopyFS(filepath.Join(env.WorkDir, "tiny"), os.DirFS(filepath.Join("testdata", "tiny")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"json": validJSON, "empty": emptyFolder, "hold": holdStore, "fails": fails, "serve": startServer, "edge": startEdge,
		},
	})
}

// validJSON is "json FILE": the file, or stdout, holds one JSON value.
func validJSON(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 1 {
		ts.Fatalf("usage: json FILE")
	}
	if !json.Valid([]byte(ts.ReadFile(args[0]))) {
		ts.Fatalf("%s is not JSON", args[0])
	}
}

// emptyFolder is "empty FOLDER": the folder exists, and holds nothing.
func emptyFolder(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 1 {
		ts.Fatalf("usage: empty FOLDER")
	}
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	if len(entries) > 0 {
		ts.Fatalf("%s holds %v", args[0], entries)
	}
}

// holdStore is "hold FOLDER": it keeps a store open until the script ends.
func holdStore(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 1 {
		ts.Fatalf("usage: hold FOLDER")
	}
	s, err := store.Open(ts.MkAbs(args[0]))
	ts.Check(err)
	ts.Defer(func() { ts.Check(s.Close()) })
}

// fails is "fails TEXT ARG...": recsvc exits with an error, and prints nothing but one line that holds the text.
func fails(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: fails TEXT ARG...")
	}
	err := ts.Exec("recsvc", args[1:]...)
	stderr := ts.ReadFile("stderr")
	if err == nil || ts.ReadFile("stdout") != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, args[0]) {
		ts.Fatalf("want a failure, and only one line with %q", args[0])
	}
}
