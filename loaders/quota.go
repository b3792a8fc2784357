package loaders

import (
	"archive/zip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/recsvc/recsvc/catalog"
)

const (
	// An archive may unpack to unpackRatio times its size. Those that unpack to more share leastUnpacked.
	unpackRatio   = 200
	leastUnpacked = 256 << 20
	mostUnpacked  = 16 << 30

	// maxMembers bounds the entries in all the archives of a load, since the summary lists each.
	maxMembers         = 100_000
	maxMemberNameBytes = 1024
	// maxZipIndexBytes bounds a zip archive's list of entries, which is read whole.
	maxZipIndexBytes = 16 << 20
)

var (
	// errUnpackedSize is wrapped by the error for an archive that unpacks to more
	// than [Options.MaxUnpackedBytes].
	errUnpackedSize = errors.New("the archive unpacks to more than the limit")
	errManyMembers  = fmt.Errorf("the archives hold more than the limit of %d entries; unpack them first", maxMembers)
	errLongIndex    = fmt.Errorf("the archive's list of entries is larger than the limit of %d MiB; unpack it first", maxZipIndexBytes>>20)
)

// quota bounds the bytes unpacked from one file on disk.
type quota struct{ limit, used int64 }

func (l *loader) quotaFor(size int64) *quota {
	switch {
	case l.opts.MaxUnpackedBytes > 0:
		return &quota{limit: l.opts.MaxUnpackedBytes}
	case size == 0: // a pipe
		return &quota{limit: mostUnpacked}
	}
	return &quota{limit: min(max(unpackRatio*size, leastUnpacked-l.overdrawn), mostUnpacked)}
}

func (q *quota) admit(bytes int64) error {
	if bytes > q.limit-q.used {
		return fmt.Errorf("%w of %s; if that is expected, unpack it first", errUnpackedSize, catalog.FormatSize(q.limit))
	}
	return nil
}

// meter charges what is read from r to the quota.
func (q *quota) meter(ctx context.Context, r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n, err := r.Read(p)
		q.used += int64(n)
		if over := q.admit(0); over != nil {
			return 0, over
		}
		return n, err
	})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// rehearse unpacks a gzip file that may be past a limit, and parses nothing. That
// takes a fraction of the time of reading its rows, and leaves the sink untouched.
// It reports only limits: the real reading finds other faults, in their order.
func (l *loader) rehearse(e entry, file io.ReaderAt) error {
	quota := l.quotaFor(e.size)
	if !isSuspectGzip(file, e.size, quota.limit) {
		return nil
	}
	rehearsal := &loader{ctx: l.ctx, members: l.members, rehearsing: true}
	err := rehearsal.read(source{path: e.path, name: baseName(e.path), data: io.NewSectionReader(file, 0, e.size), quota: quota})
	if errors.Is(err, errUnpackedSize) || errors.Is(err, errManyMembers) {
		return err
	}
	return nil
}

// isSuspectGzip reports a gzip file whose last four bytes declare a size past the limit.
// They say nothing of nested or joined files, so a file that is cheap to try is suspect too.
func isSuspectGzip(file io.ReaderAt, size, limit int64) bool {
	const cheapBytes = 2 << 20
	var head [len(gzipMagic)]byte
	var tail [4]byte
	if size < int64(len(tail)) {
		return false
	}
	_, badHead := file.ReadAt(head[:], 0)
	_, badTail := file.ReadAt(tail[:], size-int64(len(tail)))
	if badHead != nil || badTail != nil || string(head[:]) != gzipMagic {
		return false
	}
	return size <= cheapBytes || int64(binary.LittleEndian.Uint32(tail[:])) > limit
}

// admitZip refuses an archive by what its index declares, before any member is read.
func (l *loader) admitZip(archive *zip.Reader, q *quota) error {
	if l.members+len(archive.File) > maxMembers {
		return errManyMembers
	}
	var declared int64
	for _, file := range archive.File {
		// Of a file with another name, only the first lines may be read.
		if named := layoutNamed(baseName(file.Name)); named != nil && named.wanted(l.sink) && skipReason(file.Name) == "" {
			declared += int64(min(file.UncompressedSize64, math.MaxInt64/maxMembers))
		}
	}
	return q.admit(declared)
}

// countMember charges one entry of an archive to the load.
func (l *loader) countMember(name string) error {
	if l.members++; l.members > maxMembers {
		return errManyMembers
	}
	if len(name) > maxMemberNameBytes {
		return fmt.Errorf("the name %s is longer than the limit of %d bytes", quote(name), maxMemberNameBytes)
	}
	return nil
}

// A rationedFile fails once more than its ration has been read.
type rationedFile struct {
	io.ReaderAt
	ration int64
}

func (f *rationedFile) ReadAt(p []byte, offset int64) (int, error) {
	if f.ration -= int64(len(p)); f.ration < 0 {
		return 0, errLongIndex
	}
	return f.ReaderAt.ReadAt(p, offset)
}

// openZip reads an archive's index, if that is within its limit.
func openZip(disk *diskFile) (*zip.Reader, error) {
	file := &rationedFile{ReaderAt: disk, ration: maxZipIndexBytes}
	archive, err := zip.NewReader(file, disk.size)
	file.ration = math.MaxInt64 // The quota bounds the members.
	switch {
	case errors.Is(err, errLongIndex):
		return nil, errLongIndex
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // Names are only shown, never written to, so none is insecure.
		return nil, fmt.Errorf("the archive is damaged or cut short: %w", err)
	}
	return archive, nil
}
