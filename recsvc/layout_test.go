package main

import (
	"errors"
	"go/build"
	"go/doc"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/recsvc/recsvc/"

// library gives, for each of its top-level folders, the others that it may import.
var library = map[string][]string{
	"catalog":  nil,
	"profiles": {"catalog"},
	"joint":    {"catalog", "profiles"},
	"loaders":  {"catalog", "profiles"},
}

// libraryModules are all that a program takes on by importing the library.
var libraryModules = []string{
	"github.com/RoaringBitmap/roaring/", "go.yaml.in/yaml/", "golang.org/x/sync/", "golang.org/x/sys/", "golang.org/x/text/", "gonum.org/v1/gonum/",
	// These read Parquet and its kinds of compression.
	"github.com/parquet-go/parquet-go/", "github.com/andybalholm/brotli/", "github.com/klauspost/compress/", "github.com/pierrec/lz4/",
}

// packages returns the module's packages by their folder.
func packages(t *testing.T) map[string]*build.Package {
	t.Helper()
	found := map[string]*build.Package{}
	err := filepath.WalkDir("..", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if entry.Name() == "testdata" || dir != ".." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		p, err := build.ImportDir(dir, build.ImportComment)
		if _, none := errors.AsType[*build.NoGoError](err); none {
			return nil
		}
		found[strings.TrimPrefix(filepath.ToSlash(dir), "../")] = p
		return err
	})
	if err != nil || found["catalog"] == nil {
		t.Fatalf("found %d packages: %v", len(found), err)
	}
	return found
}

func top(folder string) string { return strings.Split(folder, "/")[0] }

// supportsTests is true of such packages as catalogtest.
func supportsTests(folder string) bool { return strings.HasSuffix(folder, "test") }

func TestImportsFollowTheLayout(t *testing.T) {
	for folder, p := range packages(t) {
		below, inLibrary := library[top(folder)]
		if !inLibrary && top(folder) != "recsvc" {
			t.Errorf("%s is outside the five top-level folders", folder)
		}
		for _, path := range p.Imports {
			var allowed bool
			switch own, isOwn := strings.CutPrefix(path, module); {
			case isOwn && supportsTests(own), path == "testing":
				allowed = supportsTests(folder)
			case !inLibrary:
				allowed = true
			case isOwn:
				allowed = top(own) == top(folder) || slices.Contains(below, top(own))
			case strings.Contains(top(path), "."):
				allowed = slices.ContainsFunc(libraryModules, func(m string) bool { return strings.HasPrefix(path+"/", m) })
			default:
				allowed = !slices.Contains([]string{"flag", "log", "log/slog", "net/http"}, path)
			}
			if !allowed {
				t.Errorf("%s may not import %s", folder, path)
			}
		}
	}
}

// apart gives, for some of the program's packages, those that they may not import.
// It keeps the batch job and the experiments out of serving, and serving out of them.
var apart = map[string][]string{
	"dataset": {"models", "plans", "refresh", "lists", "service"},
	"plans":   {"refresh", "lists", "service"},
	"impact":  {"refresh", "lists", "service"},
	"refresh": {"lists", "service", "jobs", "evaluate"},
	"lists":   {"refresh", "service", "evaluate", "fill"},
	"service": {"refresh", "evaluate", "jobs"},
	"jobs":    {"refresh", "service"},
	"records": {"refresh", "evaluate"},
}

func TestTheProgramsPartsStayApart(t *testing.T) {
	const internal = "recsvc/internal/"
	all := packages(t)
	for name, barred := range apart {
		for _, path := range all[internal+name].Imports {
			if slices.Contains(barred, top(strings.TrimPrefix(path, module+internal))) {
				t.Errorf("%s may not import %s", name, path)
			}
		}
	}
}

func TestPackagesAreDocumented(t *testing.T) {
	for folder, p := range packages(t) {
		if len(p.GoFiles) > 0 && p.Doc == "" {
			t.Errorf("%s has no doc comment", folder)
		}
		_, inLibrary := library[top(folder)]
		if inLibrary && !strings.Contains(folder, "/internal/") && !supportsTests(folder) && !hasCheckedExample(t, p) {
			t.Errorf("%s has no example with an output", folder)
		}
	}
}

func hasCheckedExample(t *testing.T, p *build.Package) bool {
	t.Helper()
	return slices.ContainsFunc(p.XTestGoFiles, func(name string) bool {
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(p.Dir, name), nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		return slices.ContainsFunc(doc.Examples(file), func(e *doc.Example) bool { return e.Output != "" })
	})
}
