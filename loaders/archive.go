package loaders

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strings"
)

// maxNesting allows a gzip file in a tar.gz archive, and one more layer.
const maxNesting = 4

const gzipMagic = "\x1f\x8b"

var archiveExtensions = []string{".zip", ".gz", ".tgz", ".tar"}

// source is a file's contents, on disk or in an archive.
type source struct {
	path    string // for messages
	name    string // the lower-case base name, which may tell the kind
	data    io.Reader
	disk    *diskFile // nil in an archive
	quota   *quota
	nesting int
	ctx     context.Context // for a reader that does not go through data
}

// read tells archives from text by their first bytes, whatever their names.
func (l *loader) read(src source) error {
	const tarMagicAt = 257
	data := bufio.NewReader(src.data)
	head, err := data.Peek(512)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return at(src.path, err)
	case src.nesting > maxNesting:
		return fmt.Errorf("%s: archives are nested more than %d deep", src.path, maxNesting)
	case isSpreadsheet(src.name):
		l.skip(src.path, spreadsheet)
		return nil
	case isLFSPointer(head) && !l.rehearsing:
		return l.refusePointer(src)
	case bytes.HasPrefix(head, []byte(gzipMagic)):
		return l.readGzip(src, data)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return l.readZip(src)
	case len(head) > tarMagicAt && bytes.HasPrefix(head[tarMagicAt:], []byte("ustar")) && bytes.IndexByte(head, 0) >= 0:
		return l.readTar(src, data)
	}
	src.name = strings.TrimSuffix(src.name, ".gz")
	if slices.Contains(archiveExtensions, path.Ext(src.name)) {
		return fmt.Errorf("%s: not the archive that its name promises; it may be a failed download", src.path)
	}
	if l.rehearsing {
		return nil
	}
	src.ctx = l.ctx
	return l.readText(src, data)
}

func (l *loader) readGzip(src source, data io.Reader) error {
	unpacked, err := gzip.NewReader(data)
	if err != nil {
		return at(src.path, err)
	}
	src.data, src.disk = src.quota.meter(l.ctx, unpacked), nil
	src.nesting++
	if err := l.read(src); err != nil || !l.rehearsing {
		return err
	}
	if _, err := io.Copy(io.Discard, src.data); err != nil {
		return at(src.path, err)
	}
	return nil
}

func (l *loader) readZip(src source) error {
	if src.disk == nil || src.disk.size == 0 {
		l.skip(src.path, "a zip archive in another archive or a pipe; unpack it first")
		return nil
	}
	archive, err := openZip(src.disk)
	if err == nil {
		err = l.admitZip(archive, src.quota)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", src.path, err)
	}
	slices.SortStableFunc(archive.File, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	for _, file := range archive.File {
		if err := l.countMember(file.Name); err != nil {
			return at(src.path, err)
		}
		if member, ok := l.member(src, file.Name, file.Mode().IsDir(), file.Mode().IsRegular()); ok {
			if err := l.readZipped(member, file); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *loader) readZipped(member source, file *zip.File) error {
	const encrypted = 1
	if file.Flags&encrypted != 0 {
		return fmt.Errorf("%s: it needs a password; unpack it first", member.path)
	}
	if err := member.quota.admit(int64(min(file.UncompressedSize64, math.MaxInt64))); err != nil {
		return at(member.path, err)
	}
	unpacked, err := file.Open()
	if err != nil {
		return at(member.path, err)
	}
	defer unpacked.Close()
	member.data = member.quota.meter(l.ctx, unpacked)
	return l.read(member)
}

func (l *loader) readTar(src source, data io.Reader) error {
	archive := tar.NewReader(data)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return at(src.path, err)
		}
		if err := l.countMember(header.Name); err != nil {
			return at(src.path, err)
		}
		member, ok := l.member(src, header.Name, header.Typeflag == tar.TypeDir, header.Typeflag == tar.TypeReg)
		if !ok {
			continue
		}
		member.data = archive
		if err := l.read(member); err != nil {
			return err
		}
	}
	// A gzip stream's checksum comes after the end of the tar archive.
	if _, err := io.Copy(io.Discard, data); err != nil {
		return at(src.path, err)
	}
	return nil
}

// member names a file in an archive, and reports whether it is to be read.
func (l *loader) member(archive source, name string, folder, regular bool) (source, bool) {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	shown := name
	if quoted := fmt.Sprintf("%q", name); quoted != `"`+name+`"` {
		shown = quoted
	}
	member := source{path: archive.path + "/" + shown, name: baseName(name), quota: archive.quota, nesting: archive.nesting + 1}
	switch reason := skipReason(name); {
	case folder:
	case reason != "":
		l.skip(member.path, reason)
	case !regular:
		l.skip(member.path, notRegular)
	default:
		return member, true
	}
	return source{}, false
}
