package loaders

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// entry is a file on disk to read or, if skip gives a reason, to leave alone.
type entry struct {
	path string
	size int64
	skip string
}

// list returns the file at root, or all files below it.
func list(root string) ([]entry, error) {
	info, err := os.Stat(root)
	switch {
	case err != nil:
		return nil, at(root, err)
	case info.IsDir():
		return listFolder(root, []fs.FileInfo{info})
	case info.Mode().IsRegular():
		return []entry{{path: root, size: info.Size()}}, nil
	}
	return []entry{{path: root}}, nil // A pipe has no size.
}

// listFolder follows links, except those that lead back to one of parents.
func listFolder(folder string, parents []fs.FileInfo) ([]entry, error) {
	children, err := os.ReadDir(folder)
	if err != nil {
		return nil, at(folder, err)
	}
	var entries []entry
	for _, child := range children {
		e := entry{path: filepath.Join(folder, child.Name()), skip: skipReason(child.Name())}
		info, err := os.Stat(e.path)
		switch {
		case isHidden(child.Name()):
		case err != nil:
			if e.skip == "" {
				return nil, at(e.path, err)
			}
		case slices.ContainsFunc(parents, func(parent fs.FileInfo) bool { return os.SameFile(parent, info) }):
			e.skip = "a link to a folder above it"
		case info.IsDir():
			below, err := listFolder(e.path, append(parents, info))
			if err != nil {
				return nil, err
			}
			entries = append(entries, below...)
			continue
		case !info.Mode().IsRegular():
			e.skip = notRegular
		case e.skip == "":
			e.size = info.Size()
		}
		entries = append(entries, e)
	}
	return entries, nil
}

const (
	notRegular  = "not a regular file"
	spreadsheet = "a spreadsheet; save it as CSV"
)

// skipReason says why a file in a folder or archive is not worth opening, or returns "".
func skipReason(slashed string) string {
	name := baseName(slashed)
	switch extension := path.Ext(name); {
	case slices.ContainsFunc(strings.Split(slashed, "/"), isHidden):
		return "a hidden or system file"
	case strings.HasPrefix(name, "readme"), strings.HasPrefix(name, "license"):
		return "documentation"
	case isSpreadsheet(name):
		return spreadsheet
	case layoutNamed(name) != nil, isTableExtension(extension), isRecBoleExtension(extension), slices.Contains(archiveExtensions, extension):
		return ""
	}
	return "not a kind of file that is read"
}

func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") && name != "." && name != ".." ||
		strings.HasPrefix(name, "~$") || name == "__MACOSX" || name == "lost+found"
}

func isSpreadsheet(name string) bool {
	return slices.Contains([]string{".xlsx", ".xlsm", ".xls", ".ods", ".numbers"}, path.Ext(name))
}

// baseName returns the last element of a path, in lower case.
func baseName(p string) string { return strings.ToLower(path.Base(filepath.ToSlash(p))) }
