package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// dataFolder is where a command finds the store.
type dataFolder struct{ path string }

func dataFlag(cmd *cobra.Command) *dataFolder {
	d := &dataFolder{}
	cmd.Flags().StringVar(&d.path, "data", "recsvc-data", "data `folder`")
	return d
}

// with opens the store for the length of use.
func (d *dataFolder) with(open func(string) (*store.Store, error), use func(*store.Store) error) error {
	s, err := open(d.path)
	if err == nil {
		err = errors.Join(use(s), s.Close())
	}
	switch {
	case errors.Is(err, store.ErrNoStore):
		return fmt.Errorf("%w; run `recsvc import` first", err)
	case errors.Is(err, store.ErrNoPlan):
		return fmt.Errorf("data folder %s: %w; run `recsvc refresh` first", d.path, err)
	}
	return err
}

// load reads all the data, releases the folder, and tells what was simulated or assumed.
func (d *dataFolder) load(cmd *cobra.Command, settings refresh.Settings) (dataset *refresh.Dataset, err error) {
	err = d.with(store.Open, func(s *store.Store) error {
		view := s.View()
		defer view.Close()
		dataset, err = refresh.Load(cmd.Context(), view, settings.Seed)
		return err
	})
	if err == nil {
		note(cmd, dataset.Notes(settings)...)
	}
	return dataset, err
}
