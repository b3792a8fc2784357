package store

import (
	"bytes"
)

// room is what a Badger transaction can still take.
type room struct{ records, bytes int64 }

// recordOverhead is more than Badger adds to a record's size, or to a transaction's.
const recordOverhead = 32

func (s *Store) transactionRoom() room {
	return room{records: s.db.MaxBatchCount() - 2, bytes: s.db.MaxBatchSize() - recordOverhead}
}

// A draft holds one live write's edits apart from the transaction that it shares
// with others, so that a write that fails leaves nothing in it.
type draft struct {
	// reader shows every earlier write, and not the draft's own edits.
	reader *Reader
	room   room
	edited map[string][]byte // by key; nil deletes
	// erased holds the ids of the users that the write deletes.
	erased []string
}

func newDraft(reader *Reader, room room) *draft {
	return &draft{reader: reader, room: room, edited: map[string][]byte{}}
}

// edit replaces a record by what change makes of it, which may be a buffer that
// change reuses. stored is nil if there is no record, and an empty result deletes it.
func (d *draft) edit(g generation, id string, change func(stored []byte) ([]byte, error)) error {
	return d.editKey(g.key(id), change)
}

// set replaces a record, or deletes it if value is nil.
func (d *draft) set(key, value []byte) (existed bool, err error) {
	err = d.editKey(key, func(stored []byte) ([]byte, error) {
		existed = stored != nil
		return value, nil
	})
	return existed, err
}

func (d *draft) editKey(key []byte, change func(stored []byte) ([]byte, error)) error {
	write := func(stored []byte) error {
		value, err := change(stored)
		if err != nil || bytes.Equal(value, stored) {
			return err
		}
		return d.put(key, append([]byte(nil), value...))
	}
	if value, edited := d.edited[string(key)]; edited {
		return write(value)
	}
	if found, err := d.reader.get(key, write); found || err != nil {
		return err
	}
	return write(nil)
}

// put replaces a record without reading it, or deletes it if value is nil. It keeps value.
func (d *draft) put(key, value []byte) error {
	d.room.records--
	d.room.bytes -= int64(len(key) + len(value) + recordOverhead)
	if d.room.records < 0 || d.room.bytes < 0 {
		return errTooLarge
	}
	d.edited[string(key)] = value
	return nil
}

// apply hands the edits to the transaction.
func (d *draft) apply() (err error) {
	for key, value := range d.edited {
		if value == nil {
			err = d.reader.txn.Delete([]byte(key))
		} else {
			err = d.reader.txn.Set([]byte(key), value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
