// Dist builds the release archives of recsvc, and a file of their checksums. It needs only Go.
// Run it from the repository's root:
//
//	go run ./recsvc/internal/dist v1.2.0
//
// The same source, version and release of Go give the same bytes on any machine.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// platforms are those of a release, each as GOOS/GOARCH.
var platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64"}

// versionSyntax admits semantic versions, which are safe in a file's name and in the linker's flags.
var versionSyntax = regexp.MustCompile(`^v\d+\.\d+\.\d+([-+][0-9A-Za-z.+-]+)?$`)

func main() {
	out := flag.String("out", "dist", "`folder` for the archives and "+checksumFile)
	chosen := flag.String("platforms", strings.Join(platforms, ","), "`list` of the platforms to build for")
	noticesPath := flag.String("notices", "", "build nothing, and write this machine's "+noticesFile+" to this `file`")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: go run ./recsvc/internal/dist [flags] VERSION\n       go run ./recsvc/internal/dist -notices FILE")
		flag.PrintDefaults()
	}
	flag.Parse()
	var err error
	switch {
	case *noticesPath != "" && flag.NArg() == 0:
		err = writeNotices(*noticesPath)
	case *noticesPath == "" && flag.NArg() == 1:
		r := release{version: flag.Arg(0), platforms: strings.Split(*chosen, ","), source: os.DirFS("."), compile: compile, notices: notices}
		if err = r.write(*out); err == nil {
			fmt.Println("The archives are listed in", filepath.Join(*out, checksumFile))
		}
	default:
		flag.Usage()
		os.Exit(2)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

// writeNotices is for the image, which is compiled on the platform that it runs on.
func writeNotices(path string) error {
	text, err := notices(runtime.GOOS + "/" + runtime.GOARCH)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, readable)
}

// A release is one version's archives.
type release struct {
	version   string
	platforms []string
	// source is the repository.
	source  fs.FS
	compile func(platform, version string) (program []byte, err error)
	notices func(platform string) (text []byte, err error)
}

func (r release) check() error {
	if !versionSyntax.MatchString(r.version) {
		return fmt.Errorf("%q is not a version such as v1.2.0 or v1.2.0-rc.1", r.version)
	}
	for _, platform := range r.platforms {
		if !slices.Contains(platforms, platform) {
			return fmt.Errorf("the platform %q is not one of %s", platform, strings.Join(platforms, ", "))
		}
	}
	if _, err := fs.Stat(r.source, "recsvc/main.go"); err != nil {
		return errors.New("this folder has no recsvc/main.go; run the command from the repository's root")
	}
	return nil
}

// write puts the archives and their checksums in a folder. It writes nothing until every platform has compiled.
func (r release) write(folder string) error {
	if err := r.check(); err != nil {
		return err
	}
	manual, err := readManual(r.source)
	if err != nil {
		return err
	}
	var archives []file
	for _, platform := range r.platforms {
		licences, err := r.notices(platform)
		if err != nil {
			return fmt.Errorf("gathering the licences for %s: %w", platform, err)
		}
		program, err := r.compile(platform, r.version)
		if err != nil {
			return fmt.Errorf("compiling for %s: %w", platform, err)
		}
		name := "recsvc_" + r.version + "_" + strings.ReplaceAll(platform, "/", "_")
		archive, err := pack(name, append([]file{{"recsvc", executable, program}, {noticesFile, readable, licences}}, manual...))
		if err != nil {
			return err
		}
		archives = append(archives, archive)
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for _, f := range append(archives, checksums(archives)) {
		if err := os.WriteFile(filepath.Join(folder, f.name), f.content, f.mode); err != nil {
			return err
		}
	}
	return nil
}
