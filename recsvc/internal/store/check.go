package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
)

// Checked says what a check found sound.
type Checked struct {
	Format int `json:"format,omitempty"`
	// Bytes counts those of the records. In a folder, replaced ones are among them.
	Bytes int64 `json:"bytes"`
}

// CheckFolder verifies every file of a store that is not open, and changes none.
func CheckFolder(ctx context.Context, dir string) (checked Checked, err error) {
	lock, err := lockFolder(dir)
	if err != nil {
		return Checked{}, fmt.Errorf("data folder %s: %w", dir, err)
	}
	checked.Format, err = readFormat(dir)
	if err == nil {
		checked.Bytes, err = inspect(ctx, filepath.Join(dir, badgerFolder))
	}
	if err := errors.Join(err, lock.Close()); err != nil {
		return Checked{}, fmt.Errorf("data folder %s: %w", dir, err)
	}
	return checked, nil
}

// CheckBackup reads a backup to its end as [Restore] does, and stores nothing.
func CheckBackup(ctx context.Context, backup io.Reader) (Checked, error) {
	in, err := openBackup(backup)
	if err != nil {
		return Checked{}, err
	}
	checked := Checked{Format: in.format}
	err = in.records(ctx)(func(key, value []byte) error {
		checked.Bytes += int64(len(key) + len(value))
		return nil
	})
	if err != nil {
		return Checked{}, err
	}
	return checked, nil
}
