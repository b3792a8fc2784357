package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"syscall"

	"github.com/dgraph-io/badger/v4/fb"
	"github.com/dgraph-io/badger/v4/y"
)

// This file reads Badger's tables and logs. Badger's own readers will not do for a
// check: they panic on a table that is cut short, and cut a log off at its first fault.

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// These are the flags of an entry, as in Badger's value.go.
const (
	flagValuePointer  = 1 << 1
	flagInTransaction = 1 << 6
	flagCommit        = 1 << 7
)

const (
	// logHeaderBytes is an encryption key's id, which is 0 here, and 12 random bytes.
	logHeaderBytes = 20
	// commitKey is the key of the entry that ends a transaction.
	commitKey = "!badger!txn"
)

// An entry is one version of a key. Its bytes are only lent.
type entry struct {
	flags        byte
	versionedKey []byte
	value        []byte
}

func (e entry) key() []byte     { return y.ParseKey(e.versionedKey) }
func (e entry) version() uint64 { return y.ParseTs(e.versionedKey) }

// withFile lends a file's bytes to read. A fault while they are read, as from a bad disk, is damage.
func withFile(dir, name string, read func(data []byte) error) (err error) {
	file, err := os.Open(filepath.Join(dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return damaged(name, "is missing")
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // It was only read.
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.Size() == 0 {
		return read(nil)
	}
	data, err := syscall.Mmap(int(file.Fd()), 0, int(info.Size()), syscall.PROT_READ, syscall.MAP_SHARED)
	if err != nil {
		return &fs.PathError{Op: "mmap", Path: file.Name(), Err: err}
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = damaged(name, "cannot be read")
		}
		err = errors.Join(err, syscall.Munmap(data))
	}()
	return read(data)
}

// cutTail splits off the field that ends b, which its length follows.
func cutTail(b []byte) (rest, field []byte, ok bool) {
	end := len(b) - 4
	if end < 0 {
		return nil, nil, false
	}
	start := end - int(binary.BigEndian.Uint32(b[end:]))
	if start < 0 {
		return nil, nil, false
	}
	return b[:start], b[start:end], true
}

// matchesChecksum compares data with a checksum of a table, which is a protocol buffer of one number.
func matchesChecksum(data, checksum []byte) bool {
	const sumTag = 0x10
	sum := crc32.Checksum(data, castagnoli)
	if sum == 0 {
		return len(checksum) == 0
	}
	return bytes.Equal(checksum, binary.AppendUvarint([]byte{sumTag}, uint64(sum)))
}

// readTable checks every byte of a table, passes its entries to visit, and returns its newest version.
func readTable(dir, name string, visit func(entry)) (newest uint64, err error) {
	err = withFile(dir, name, func(data []byte) error {
		rest, checksum, hasChecksum := cutTail(data)
		blocks, indexBytes, hasIndex := cutTail(rest)
		if !hasChecksum || !hasIndex || len(indexBytes) == 0 || !matchesChecksum(indexBytes, checksum) {
			return damaged(name, "is cut short, or its index has changed")
		}
		index := fb.GetRootAsTableIndex(indexBytes, 0)
		newest = index.MaxVersion()
		var place fb.BlockOffset
		for i := range index.OffsetsLength() {
			index.Offsets(&place, i)
			block, checksum, ok := cutTail(blocks[place.Offset():][:place.Len()])
			if !ok || !matchesChecksum(block, checksum) {
				return damaged(name, "fails its checksum in the block at byte %d", place.Offset())
			}
			readBlock(block, visit)
		}
		return nil
	})
	return newest, err
}

// readBlock reads entries, which their offsets and then their number follow. An entry
// gives how much of the block's first key it shares, and then the rest of its own.
func readBlock(block []byte, visit func(entry)) {
	count := int(binary.BigEndian.Uint32(block[len(block)-4:]))
	entriesEnd := len(block) - 4 - 4*count
	offsets := block[entriesEnd:]
	var firstKey, key []byte
	for i := range count {
		end := entriesEnd
		if i+1 < count {
			end = int(binary.NativeEndian.Uint32(offsets[4*(i+1):]))
		}
		encoded := block[binary.NativeEndian.Uint32(offsets[4*i:]):end]
		shared := binary.NativeEndian.Uint16(encoded)
		own := encoded[4:][:binary.NativeEndian.Uint16(encoded[2:])]
		if i == 0 {
			firstKey = own
		}
		key = append(append(key[:0], firstKey[:shared]...), own...)
		var value y.ValueStruct
		value.Decode(encoded[4+len(own):])
		visit(entry{flags: value.Meta, versionedKey: key, value: value.Value})
	}
}

// cutLogEntry reads the entry at the start of b. Its size is 0 if no sound entry is there.
func cutLogEntry(b []byte) (e entry, size int) {
	at := 2 // The flags and the user's flags come first.
	var keyBytes, valueBytes, expiry uint64
	for _, field := range []*uint64{&keyBytes, &valueBytes, &expiry} {
		number, n := binary.Uvarint(b[min(at, len(b)):])
		if n <= 0 {
			return entry{}, 0
		}
		*field = number
		at += n
	}
	left := uint64(len(b) - at)
	if keyBytes == 0 || keyBytes > left || valueBytes > left || keyBytes+valueBytes+crc32.Size > left {
		return entry{}, 0
	}
	valueStart := at + int(keyBytes)
	end := valueStart + int(valueBytes)
	if crc32.Checksum(b[:end], castagnoli) != binary.BigEndian.Uint32(b[end:]) {
		return entry{}, 0
	}
	return entry{flags: b[0], versionedKey: b[at:valueStart], value: b[valueStart:end]}, end + crc32.Size
}

// readLog passes on the entries that Badger would replay from a memtable's log or a value log.
// It returns where they end. An empty log is one that Badger was making or deleting.
func readLog(name string, data []byte, visit func(entry)) (end int, err error) {
	if len(data) == 0 {
		return 0, nil
	}
	if len(data) < logHeaderBytes || binary.BigEndian.Uint64(data) != 0 {
		return 0, damaged(name, "has a header that is cut short or changed")
	}
	end = logHeaderBytes
	var pending []entry
	for at := end; ; {
		e, size := cutLogEntry(data[at:])
		if size == 0 {
			return end, nil
		}
		at += size
		pending = append(pending, e)
		if e.flags&flagInTransaction == 0 {
			for _, committed := range pending {
				visit(committed)
			}
			pending = pending[:0]
			end = at
		}
	}
}

// countCommits finds the sound ends of transactions among bytes that cannot be read in order.
func countCommits(b []byte) (count int) {
	const headerBytes = 5
	for at := 0; ; at += len(commitKey) {
		ahead := bytes.Index(b[at:], []byte(commitKey))
		if ahead < 0 {
			return count
		}
		at += ahead
		if e, size := cutLogEntry(b[max(at-headerBytes, 0):]); size > 0 && e.flags&flagCommit != 0 {
			count++
		}
	}
}
