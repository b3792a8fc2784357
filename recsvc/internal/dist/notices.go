package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesFile = "THIRD_PARTY_NOTICES"

const noticesOpening = `The program recsvc includes the software below, which is the work of others.
Each part is followed by the licences and notices that come with its source.
`

var (
	// licenceName matches such files as LICENSE, LICENSE-MIT and COPYING.txt.
	licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]es?|copying)([-_.].*)?$`)
	// noticeName matches what must be passed on with a licence, but is not one by itself.
	noticeName = regexp.MustCompile(`(?i)^(notices?|patents|copyright|third[-_]?party[-_](notices?|licen[cs]es?))([-_.].*)?$`)
)

// A component is Go itself, or a module other than recsvc's, of which the program links some packages.
type component struct {
	root string
	// folders has those of the linked packages, and those above them up to the root, which is ".".
	folders map[string]bool
}

// notices returns the licences of all that is linked into recsvc on a platform. It compiles nothing.
func notices(platform string) ([]byte, error) {
	components, err := linkedComponents(platform)
	if err != nil {
		return nil, err
	}
	text := []byte(noticesOpening)
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(components)) {
		files, err := components[name].licences()
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", name, err))
		}
		text = fmt.Appendf(text, "\n%s\n%s\n%[1]s\n", strings.Repeat("=", 80), name)
		for _, f := range files {
			text = fmt.Appendf(text, "\n--- %s ---\n\n%s\n", f.name, bytes.TrimRight(f.content, "\r\n"))
		}
	}
	return text, errors.Join(faults...)
}

// linkedComponents returns them by their names and versions.
func linkedComponents(platform string) (map[string]component, error) {
	var toolchain struct{ GOROOT, GOVERSION string }
	settings, err := askGo(platform, "env", "-json", "GOROOT", "GOVERSION")
	if err != nil {
		return nil, err
	}
	if err := settings.Decode(&toolchain); err != nil {
		return nil, err
	}
	packages, err := askGo(platform, "list", "-deps", "-buildvcs=false", buildTags, "-json=Dir,Module", "./recsvc")
	if err != nil {
		return nil, err
	}
	components := map[string]component{}
	for packages.More() {
		var linked struct {
			Dir string
			// Module is nil in the standard library.
			Module *struct {
				Path, Version, Dir string
				Main               bool
			}
		}
		if err := packages.Decode(&linked); err != nil {
			return nil, err
		}
		name, root := "Go's runtime and standard library, "+toolchain.GOVERSION, toolchain.GOROOT
		if module := linked.Module; module != nil && module.Main {
			continue
		} else if module != nil {
			name, root = module.Path+" "+module.Version, module.Dir
		}
		if _, known := components[name]; !known {
			components[name] = component{root: root, folders: map[string]bool{".": true}}
		}
		below, err := filepath.Rel(root, linked.Dir)
		if err != nil {
			return nil, err
		}
		for folder := filepath.ToSlash(below); folder != "."; folder = path.Dir(folder) {
			components[name].folders[folder] = true
		}
	}
	return components, nil
}

// askGo runs the go command with a release's settings, and returns the JSON that it prints.
func askGo(platform string, args ...string) (*json.Decoder, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = environment(platform), os.Stderr
	printed, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return json.NewDecoder(bytes.NewReader(printed)), nil
}

// licences returns the licences and notices in the component's folders. A package may have its own,
// for code that was copied from elsewhere, but the root must have a licence for the whole.
func (c component) licences() (files []file, err error) {
	source, licensed := os.DirFS(c.root), false
	for _, folder := range slices.Sorted(maps.Keys(c.folders)) {
		entries, err := fs.ReadDir(source, folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			isLicence := licenceName.MatchString(entry.Name())
			if !isLicence && !noticeName.MatchString(entry.Name()) {
				continue
			}
			found, err := readTexts(source, path.Join(folder, entry.Name()))
			if err != nil {
				return nil, err
			}
			files = append(files, found...)
			licensed = licensed || isLicence && folder == "." && len(found) > 0
		}
	}
	if !licensed {
		return nil, fmt.Errorf("it is linked into recsvc, but there is no licence file such as LICENSE or COPYING in %s", c.root)
	}
	return files, nil
}

// readTexts returns a file, or those under a folder such as LICENSES. It leaves out empty files, and source such as license.go.
func readTexts(source fs.FS, root string) (files []file, err error) {
	err = fs.WalkDir(source, root, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path.Ext(name) == ".go" {
			return err
		}
		content, err := fs.ReadFile(source, name)
		if len(bytes.TrimSpace(content)) > 0 {
			files = append(files, file{name, readable, content})
		}
		return err
	})
	return files, err
}
