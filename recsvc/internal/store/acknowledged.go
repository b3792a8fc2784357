package store

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
)

// acknowledgedFile holds Badger's version of the last write that was acknowledged, and
// its checksum. With it, a log that has lost its end can be told from one that a kill
// ended there. It exists only while a store is open, and so after a kill.
const acknowledgedFile = "ACKNOWLEDGED"

// acknowledge notes the commit of a transaction that began at a version. The note follows
// the write's sync, so it may lag but never leads, and needs no sync of its own.
func (s *Store) acknowledge(readVersion uint64) {
	note := binary.BigEndian.AppendUint64(nil, readVersion+1)
	note = binary.BigEndian.AppendUint32(note, crc32.Checksum(note, castagnoli))
	if _, err := s.acknowledged.WriteAt(note, 0); err != nil {
		s.log.Warningf("%v", err) // The write itself is safe.
	}
}

// forgetAcknowledged must precede the closing of Badger, which may compact the last version away.
func (s *Store) forgetAcknowledged() error {
	if s.acknowledged == nil {
		return nil
	}
	err := os.Remove(s.acknowledged.Name())
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return errors.Join(err, s.acknowledged.Close())
}

// readAcknowledged returns 0, which claims nothing, if there is no whole note.
func readAcknowledged(dir string) uint64 {
	const versionBytes = 8
	note, err := os.ReadFile(filepath.Join(dir, acknowledgedFile))
	if err != nil || len(note) != versionBytes+crc32.Size {
		return 0
	}
	if crc32.Checksum(note[:versionBytes], castagnoli) != binary.BigEndian.Uint32(note[versionBytes:]) {
		return 0
	}
	return binary.BigEndian.Uint64(note)
}
