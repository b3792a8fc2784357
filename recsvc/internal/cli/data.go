package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// dataFolder is where a command finds the store: in a folder, or behind a running server.
type dataFolder struct {
	path        string
	server, key string
	cmd         *cobra.Command
}

// folderFlag is for the commands that only a folder will do for.
func folderFlag(cmd *cobra.Command) *dataFolder {
	d := &dataFolder{cmd: cmd}
	cmd.Flags().StringVar(&d.path, "data", "recsvc-data", "`folder` that holds the data and the plans")
	return d
}

func dataFlag(cmd *cobra.Command) *dataFolder {
	d := folderFlag(cmd)
	cmd.Flags().StringVar(&d.server, "server", "", "use the running server at this `URL` instead of --data")
	cmd.Flags().Var(accessKeys.one(&d.key), "key", "access key for --server; prefer RECSVC_KEY, since other users can see a process's flags")
	return d
}

func (d *dataFolder) remote() (remote, error) {
	c, err := client.New(d.server, d.key)
	return remote{c, d.cmd}, err
}

// with opens the store for the length of use. With --server that is a copy, so
// a command that writes must send its change to the server itself.
func (d *dataFolder) with(open func(string) (*store.Store, error), use func(*store.Store) error) error {
	if d.server != "" {
		r, err := d.remote()
		if err != nil {
			return err
		}
		return r.withCopy(use)
	}
	s, err := open(d.path)
	if err == nil {
		err = errors.Join(use(s), s.Close())
	}
	return d.withRemedy(err)
}

// withRemedy adds what to do about the usual errors of a store.
func (d *dataFolder) withRemedy(err error) error {
	if unknown, ok := errors.AsType[store.UnknownPlanError](err); ok {
		return errors.New(unknown.Error() + ", and `recsvc plans` lists them")
	}
	switch {
	case errors.Is(err, store.ErrLocked):
		return fmt.Errorf("%w; if that is a server, other commands reach it with --server URL", err)
	case errors.Is(err, store.ErrNoStore):
		return fmt.Errorf("%w; run `recsvc import` first", err)
	case errors.Is(err, store.ErrNoPlan):
		return fmt.Errorf("data folder %s: %w; run `recsvc refresh` first", d.path, err)
	}
	return err
}

// withReader returns a question for [ask] that only reads.
func withReader[T any](read func(*store.Reader) (T, error)) func(*store.Store) (T, error) {
	return func(s *store.Store) (T, error) {
		reader := s.NewReader()
		defer reader.Close()
		return read(reader)
	}
}

// load reads all the data, releases the folder, and tells what was simulated or assumed.
func (d *dataFolder) load(cmd *cobra.Command, settings plans.Settings) (loaded *dataset.Dataset, err error) {
	err = d.with(store.Open, func(s *store.Store) error {
		reader := s.NewReader()
		defer reader.Close()
		loaded, err = dataset.Load(cmd.Context(), reader, dataset.Options{Seed: settings.Seed, NextEpisodes: settings.NextEpisodes})
		return err
	})
	if err == nil {
		note(cmd, slices.Concat(loaded.Notes, loaded.Assumed(settings.Assumptions()))...)
	}
	return loaded, err
}
