// Package migrations takes a store's records from one format to the next.
//
// A migration only turns records into records. The store gives it those of a folder
// or of a backup, and keeps the old ones until all of the new ones are durable.
// A new migration is a file here and a line in [All].
package migrations

import "fmt"

// All lists every migration. The first takes format 1 to 2, the second 2 to 3, and so on.
// One that has been released is never changed or removed.
var All = List{plays}

// Put takes one record, and may keep both slices.
type Put func(key, value []byte) error

// Records passes each record of a store to put, and stops at the first error. It may be called once.
type Records func(put Put) error

// Migration takes records from one format to the next.
type Migration struct {
	// Name says what changes. It appears in errors.
	Name string
	// Apply reads all of old, and puts every record of the next format, changed or not.
	//
	// It must put the head before the records that the head numbers, as old does, and give
	// the same result on every node. Old may hold generations that a killed writer left, and
	// damage that is reported only at its end.
	Apply func(old Records, put Put) error
}

// List is the migrations from format 1 on, in order.
type List []Migration

// Format returns the format that the last migration leads to.
func (l List) Format() int { return 1 + len(l) }

// Upgrade returns records of some format, from 1 to [List.Format], as the newest format has them.
func (l List) Upgrade(format int, records Records) Records {
	for _, migration := range l[format-1:] {
		old := records
		records = func(put Put) error {
			if err := migration.Apply(old, put); err != nil {
				return fmt.Errorf("migration %q: %w", migration.Name, err)
			}
			return nil
		}
	}
	return records
}
