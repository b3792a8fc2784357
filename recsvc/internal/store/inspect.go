package store

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/dgraph-io/badger/v4"
	sst "github.com/dgraph-io/badger/v4/table"
	"golang.org/x/sync/errgroup"
)

// An inspection reads a database's files and changes none. It must pass before Badger
// opens them, since Badger takes damage for the traces of a kill, and clears it away.
type inspection struct {
	dir   string
	files map[string][]string // the names in dir, in order, by extension
	bytes int64

	tables        map[uint64]badger.TableManifest // those that MANIFEST lists
	newestInTable uint64
	logged        []versionRange // of the commits in each memtable's log
	valueLogEnds  map[string]int // where the sound entries of each value log end
}

type versionRange struct{ first, last uint64 }

// inspect returns how many bytes it checked, or the first [DamageError].
func inspect(ctx context.Context, dir string) (bytes int64, err error) {
	acknowledged := readAcknowledged(dir) // In an open store, it must be read before the logs are.
	in := inspection{dir: dir, files: map[string][]string{}, valueLogEnds: map[string]int{}}
	for _, step := range []func() error{
		in.listFiles,
		in.readManifest,
		in.checkSmallFiles,
		in.readValueLogs,
		func() error { return in.checkEntries(ctx) },
		in.checkUnlistedTables,
		func() error { return in.checkReaches(acknowledged) },
	} {
		if err := cmp.Or(ctx.Err(), step()); err != nil {
			return 0, err
		}
	}
	return in.bytes, nil
}

func (in *inspection) listFiles() error {
	entries, err := os.ReadDir(in.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return damaged("", "is missing")
	}
	for _, file := range entries {
		extension := filepath.Ext(file.Name())
		in.files[extension] = append(in.files[extension], file.Name())
	}
	return err
}

func (in *inspection) readManifest() error {
	file, err := os.Open(filepath.Join(in.dir, badger.ManifestFilename))
	if errors.Is(err, fs.ErrNotExist) {
		return damaged(badger.ManifestFilename, "is missing")
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // It was only read.
	manifest, end, err := badger.ReplayManifestFile(file, 0, badger.DefaultOptions(in.dir).WithLogger(nil))
	if err != nil {
		return damaged(badger.ManifestFilename, "cannot be read (%v)", firstLine{err})
	}
	in.tables = manifest.Tables
	info, err := file.Stat()
	if err != nil {
		return err
	}
	// A power cut can tear the last change, but then the tables that it would replace are still there.
	for id := range in.tables {
		if end < info.Size() && !slices.Contains(in.files[".sst"], sst.IDToFilename(id)) {
			return damaged(badger.ManifestFilename, "is cut short or changed at byte %d", end)
		}
	}
	return nil
}

// checkSmallFiles covers two files that hold none of the data, and that Badger makes again if they are missing.
func (in *inspection) checkSmallFiles() error {
	const remedy = "is cut short or changed, but holds no data, so deleting it is enough"
	_, err := badger.OpenKeyRegistry(badger.KeyRegistryOptions{Dir: in.dir, ReadOnly: true})
	if errors.Is(err, fs.ErrPermission) {
		return err
	} else if err != nil {
		return damaged(badger.KeyRegistryFileName, remedy)
	}
	const discardFile, discardBytes = "DISCARD", 1 << 20
	if info, err := os.Stat(filepath.Join(in.dir, discardFile)); err == nil && info.Size()%discardBytes != 0 {
		return damaged(discardFile, remedy)
	}
	return nil
}

func (in *inspection) readValueLogs() error {
	for _, name := range in.files[".vlog"] {
		err := withFile(in.dir, name, func(data []byte) (err error) {
			in.valueLogEnds[name], err = readLog(name, data, func(entry) {})
			return err
		})
		if err != nil {
			return err
		}
		in.bytes += int64(in.valueLogEnds[name])
	}
	return nil
}

// checkValue reports an entry whose value lies beyond the sound part of a value log.
func (in *inspection) checkValue(e entry) error {
	if e.flags&flagValuePointer == 0 {
		return nil
	}
	name := fmt.Sprintf("%06d.vlog", binary.NativeEndian.Uint32(e.value))
	size := binary.NativeEndian.Uint32(e.value[4:])
	offset := binary.NativeEndian.Uint32(e.value[8:])
	switch end, exists := in.valueLogEnds[name]; {
	case !exists:
		return damaged(name, "is missing")
	case int(offset)+int(size) > end:
		return damaged(name, "is cut short or changed at byte %d", end)
	}
	return nil
}

// checkEntries reads the tables and the memtables' logs, and makes sure that no live value is lost.
func (in *inspection) checkEntries(ctx context.Context) error {
	type loss struct {
		version uint64
		cause   error
	}
	lost := map[string]loss{} // by key
	var guard sync.Mutex
	entryBytes, err := in.eachEntry(ctx, func(e entry) {
		cause := in.checkValue(e)
		if cause == nil {
			return
		}
		guard.Lock()
		defer guard.Unlock()
		if e.version() > lost[string(e.key())].version {
			lost[string(e.key())] = loss{version: e.version(), cause: cause}
		}
	})
	in.bytes += entryBytes
	if err != nil || len(lost) == 0 {
		return err
	}
	// Badger deletes a value log once each of its values has been replaced, or moved under the same version.
	_, err = in.eachEntry(ctx, func(e entry) {
		guard.Lock()
		defer guard.Unlock()
		if l, found := lost[string(e.key())]; found && e.version() >= l.version && in.checkValue(e) == nil {
			delete(lost, string(e.key()))
		}
	})
	if err != nil || len(lost) == 0 {
		return err
	}
	return lost[slices.Min(slices.Collect(maps.Keys(lost)))].cause
}

// mostTablesAtOnce leaves a large machine's other cores to the requests, since a server checks its store as it runs.
const mostTablesAtOnce = 4

// eachEntry calls visit from several goroutines. It also notes which versions the files hold, and returns the size of their entries.
func (in *inspection) eachEntry(ctx context.Context, visit func(entry)) (bytes int64, err error) {
	counting := func(total *int64) func(entry) {
		return func(e entry) {
			*total += int64(len(e.versionedKey) + len(e.value))
			visit(e)
		}
	}
	type finding struct {
		bytes  int64
		newest uint64
		err    error
	}
	ids := slices.Sorted(maps.Keys(in.tables))
	findings := make([]finding, len(ids))
	var readers errgroup.Group
	readers.SetLimit(min(runtime.GOMAXPROCS(0), mostTablesAtOnce))
	for i, id := range ids {
		readers.Go(func() error {
			var found finding
			if found.err = ctx.Err(); found.err == nil {
				found.newest, found.err = readTable(in.dir, sst.IDToFilename(id), counting(&found.bytes))
			}
			findings[i] = found
			return nil
		})
	}
	_ = readers.Wait() // The errors are among the findings, so that the first damaged table is the one reported.
	for _, found := range findings {
		if found.err != nil {
			return 0, found.err
		}
		bytes += found.bytes
		in.newestInTable = max(in.newestInTable, found.newest)
	}
	for _, name := range in.files[".mem"] {
		if err := withFile(in.dir, name, func(data []byte) error { return in.readMemtableLog(name, data, counting(&bytes)) }); err != nil {
			return 0, err
		}
	}
	return bytes, nil
}

func (in *inspection) readMemtableLog(name string, data []byte, visit func(entry)) error {
	var commits versionRange
	end, err := readLog(name, data, func(e entry) {
		if e.flags&flagCommit == 0 {
			visit(e)
			return
		}
		commits = versionRange{first: cmp.Or(commits.first, e.version()), last: e.version()}
	})
	if err != nil {
		return err
	}
	in.logged = append(in.logged, commits)
	// A log has its full size from the start, until a recovery trims it to its entries.
	if len(data) != 2*memtableBytes && len(data) != end {
		return damaged(name, "is cut short or changed at byte %d", end)
	}
	// Each transaction is synced before the next begins, so only the last can be torn.
	if later := countCommits(data[end:]); later > 1 {
		return damaged(name, "has changed in the write at byte %d, which cuts off %d writes", end, later)
	}
	return nil
}

// checkUnlistedTables guards the tables that Badger would delete. One that a kill left is
// unfinished, or holds only what other files do. Otherwise MANIFEST has lost its end.
func (in *inspection) checkUnlistedTables() error {
	var lastListed uint64
	for id := range in.tables {
		lastListed = max(lastListed, id)
	}
	for _, name := range in.files[".sst"] {
		if id, ok := sst.ParseFileID(name); !ok || id <= lastListed {
			continue
		}
		newest, err := readTable(in.dir, name, func(entry) {})
		if errors.Is(err, ErrDamaged) {
			continue
		} else if err != nil {
			return err
		}
		isLogged := slices.ContainsFunc(in.logged, func(r versionRange) bool { return r.first <= newest && newest <= r.last })
		if newest > in.newestInTable && !isLogged {
			return damaged(badger.ManifestFilename, "is cut short or changed, and does not list %s", name)
		}
	}
	return nil
}

// checkReaches makes sure that the files hold the last write that was acknowledged.
func (in *inspection) checkReaches(acknowledged uint64) error {
	newest := in.newestInTable
	for _, commits := range in.logged {
		newest = max(newest, commits.last)
	}
	logs := in.files[".mem"]
	switch {
	case newest >= acknowledged:
		return nil
	case len(logs) == 0:
		return damaged("*.mem", "is missing, with the last acknowledged writes")
	}
	return damaged(logs[len(logs)-1], "is cut short or changed, and lacks the last acknowledged writes")
}
