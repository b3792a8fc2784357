package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestTypeScriptClientGetsAPageAndPostsAPlay(t *testing.T) {
	const key, user = "a-key-for-this-test", "ana"
	app := newTypeScriptApp(t)
	data := t.TempDir()
	programtest.Run(t, "import", "--data", data, "internal/cli/testdata/tiny")
	programtest.Run(t, "refresh", "--data", data, "--capacity", "1GB")
	server := programtest.Serve(t, "--data", data, "--write-key", key)

	app.node("node_modules/.bin/openapi-typescript", server.URL+"/openapi.json", "-o", "recsvc.ts")
	app.node("node_modules/.bin/tsc", "--strict", "--noUncheckedIndexedAccess", "--skipLibCheck", "--target", "es2023", "--module", "nodenext", "client.ts")
	const script = `import { watch } from "./client.js"; console.log(JSON.stringify(await watch(...process.argv.slice(1))));`
	var seen struct {
		Kinds                []string
		Title, List, Refused string
		Added                int
	}
	check(t, json.Unmarshal([]byte(app.node("--input-type=module", "--eval", script, server.URL, key, user)), &seen))
	if !slices.Equal(seen.Kinds, []string{"recommend", "trending"}) || seen.Added != 1 || seen.Refused != "rows" {
		t.Errorf("the client saw %+v, want two rows, one play added, and a page refused for its rows", seen)
	}

	reader, err := client.New(server.URL, key)
	check(t, err)
	stored, err := client.Call[struct{ Plays []profiles.Play }](t.Context(), reader, "GET", "/users/"+user+"/plays")
	check(t, err)
	if plays := stored.Plays; len(plays) != 1 || plays[0].TitleID != seen.Title || plays[0].ListID != seen.List {
		t.Errorf("the server has the plays %+v, want one of title %s from list %s", plays, seen.Title, seen.List)
	}
}

// A typeScriptApp is a folder with testdata/client.ts and the packages of .ci/client.
type typeScriptApp struct {
	t               *testing.T
	program, folder string
}

func newTypeScriptApp(t *testing.T) typeScriptApp {
	t.Helper()
	app := typeScriptApp{t: t, program: catalogtest.Program(t, "node", "nodejs"), folder: t.TempDir()}
	packages, err := filepath.Abs("../.ci/client/node_modules")
	check(t, err)
	catalogtest.Installed(t, filepath.Join(packages, "openapi-typescript"), "npm ci --prefix .ci/client")
	check(t, os.Symlink(packages, filepath.Join(app.folder, "node_modules")))
	check(t, os.WriteFile(filepath.Join(app.folder, "package.json"), []byte(`{"type": "module"}`), 0o644))
	check(t, os.WriteFile(filepath.Join(app.folder, "client.ts"), readFile(t, "testdata/client.ts"), 0o644))
	return app
}

// node runs Node.js in the app's folder, with no proxy or other setting from the environment.
func (a typeScriptApp) node(args ...string) string {
	a.t.Helper()
	cmd := exec.CommandContext(a.t.Context(), a.program, args...)
	cmd.Dir, cmd.Env = a.folder, []string{}
	return strings.TrimSpace(output(a.t, cmd))
}
