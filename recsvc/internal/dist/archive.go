package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"time"
)

const checksumFile = "SHA256SUMS"

// An archive's files have one of these modes, whatever they have in the repository.
const (
	readable   fs.FileMode = 0o644
	executable fs.FileMode = 0o755
)

// packedTime is the time of every file in an archive. It is not 1970, of which tar would warn.
var packedTime = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

type file struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// readManual returns the README and the files under docs, in the order of their names.
// It leaves out the hidden files that editors and file managers make.
func readManual(source fs.FS) (files []file, err error) {
	add := func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.Contains(name, "/.") {
			return err
		}
		content, err := fs.ReadFile(source, name)
		files = append(files, file{name, readable, content})
		return err
	}
	err = errors.Join(fs.WalkDir(source, "README.md", add), fs.WalkDir(source, "docs", add))
	return files, err
}

// pack returns the archive NAME.tar.gz, which unpacks to the folder NAME.
func pack(name string, files []file) (file, error) {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	archive := tar.NewWriter(compressor)
	for _, f := range files {
		header := &tar.Header{Name: path.Join(name, f.name), Mode: int64(f.mode), Size: int64(len(f.content)), ModTime: packedTime}
		if err := archive.WriteHeader(header); err != nil {
			return file{}, err
		}
		if _, err := archive.Write(f.content); err != nil {
			return file{}, err
		}
	}
	err := errors.Join(archive.Close(), compressor.Close())
	return file{name + ".tar.gz", readable, packed.Bytes()}, err
}

// checksums returns the file that `sha256sum -c` and `shasum -c` read.
func checksums(files []file) file {
	var lines []byte
	for _, f := range files {
		lines = fmt.Appendf(lines, "%x  %s\n", sha256.Sum256(f.content), f.name)
	}
	return file{checksumFile, readable, lines}
}
