package releasetest

import (
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/txtar"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

const module = "github.com/recsvc/recsvc"

// The release's side is kept as source, since every later Go reads that. Export data it might not.
func TestLibraryIsCompatible(t *testing.T) {
	t.Parallel()
	archive := txtar.Parse(readFile(t, "testdata/library.txtar"))
	releasedFiles, err := txtar.FS(archive)
	check(t, err)
	dependencies := importer.ForCompiler(token.NewFileSet(), "gc", exportData(t))
	released := newSourceTree(releasedFiles, dependencies)
	current := newSourceTree(os.DirFS("../../.."), dependencies)

	for _, folder := range publicFolders(archive) {
		t.Run(folder, func(t *testing.T) {
			before, err := released.Import(path.Join(module, folder))
			check(t, err)
			after, err := current.Import(path.Join(module, folder))
			check(t, err)
			for _, change := range apidiff.Changes(before, after).Changes {
				if !change.Compatible {
					t.Error(change.Message)
				}
			}
		})
	}
}

// publicFolders lists the packages in an archive that another module can import.
func publicFolders(archive *txtar.Archive) []string {
	var folders []string
	for _, file := range archive.Files {
		if !strings.Contains(file.Name, "/internal/") {
			folders = append(folders, path.Dir(file.Name))
		}
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}

// exportData finds the compiled form of the packages that the library imports.
func exportData(t *testing.T) importer.Lookup {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-export", "-f", "{{.ImportPath}}={{.Export}}",
		module+"/catalog/...", module+"/profiles/...", module+"/joint/...", module+"/loaders/...")
	listing, err := programtest.Output(list)
	check(t, err)
	files := map[string]string{}
	for line := range strings.Lines(string(listing)) {
		importPath, file, _ := strings.Cut(strings.TrimSpace(line), "=")
		files[importPath] = file
	}
	return func(importPath string) (io.ReadCloser, error) {
		if files[importPath] == "" {
			return nil, fmt.Errorf("the library no longer imports %s; add it to the packages that this test lists", importPath)
		}
		return os.Open(files[importPath])
	}
}

// A sourceTree is one version of the module. It imports its own packages from their declarations.
type sourceTree struct {
	files        fs.FS
	dependencies types.Importer
	imported     map[string]*types.Package
}

func newSourceTree(files fs.FS, dependencies types.Importer) *sourceTree {
	return &sourceTree{files: files, dependencies: dependencies, imported: map[string]*types.Package{}}
}

func (s *sourceTree) Import(importPath string) (*types.Package, error) {
	folder, isOwn := strings.CutPrefix(importPath, module+"/")
	if !isOwn {
		return s.dependencies.Import(importPath)
	}
	if known, ok := s.imported[importPath]; ok {
		return known, nil
	}
	positions := token.NewFileSet()
	files, err := s.parse(positions, folder)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: s, IgnoreFuncBodies: true}
	checked, err := config.Check(importPath, positions, files, nil)
	if err != nil {
		return nil, err
	}
	s.imported[importPath] = checked
	return checked, nil
}

// parse reads the Go files of a folder, but for its tests.
func (s *sourceTree) parse(positions *token.FileSet, folder string) ([]*ast.File, error) {
	entries, err := fs.ReadDir(s.files, folder)
	if err != nil {
		return nil, err
	}
	var files []*ast.File
	for _, entry := range entries {
		name := path.Join(folder, entry.Name())
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			continue
		}
		source, err := fs.ReadFile(s.files, name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(positions, name, source, parser.SkipObjectResolution|parser.ParseComments)
		if err != nil {
			return nil, err
		}
		if isForLinuxOnAMD64(file) {
			files = append(files, file)
		}
	}
	return files, nil
}

// isForLinuxOnAMD64 tells apart the files that declare one function for different processors or systems.
func isForLinuxOnAMD64(file *ast.File) bool {
	for _, group := range file.Comments {
		if needed, err := constraint.Parse(group.List[0].Text); err == nil {
			return needed.Eval(func(tag string) bool { return tag == "amd64" || tag == "linux" })
		}
	}
	return true
}
