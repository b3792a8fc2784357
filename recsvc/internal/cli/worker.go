package cli

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/cluster"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Compute a cluster's plans",
		Long: `Do the work of a cluster's refreshes, until interrupted. A cluster needs at least one worker,
and several share the sites among them. Each takes as many tasks at once as it has cores, or as
GOMAXPROCS says. A worker that is interrupted hands its tasks back to the others.

A worker keeps a copy of the cluster's data. Give it a folder of its own with --data, so that it
need not fetch that copy again after a restart.`,
		Example: `  recsvc worker --nats nats://127.0.0.1:4222
  GOMAXPROCS=4 recsvc worker --nats nats://127.0.0.1:4222 --data worker1`,
		Args: noArguments,
	}
	data, nats, logs := &dataFolder{cmd: cmd}, natsFlags(cmd), new(logging)
	cmd.Flags().StringVar(&data.path, "data", "", "`folder` for the worker's copy of the data; without the flag it is a temporary one")
	logs.addFlags(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		log := logs.logger(cmd.ErrOrStderr())
		c, err := nats.connect(log)
		if err != nil {
			return err
		}
		defer c.Close()
		if data.path == "" {
			if data.path, err = os.MkdirTemp("", "recsvc-worker-"); err != nil {
				return err
			}
			defer func() { err = errors.Join(err, os.RemoveAll(data.path)) }()
		}
		return data.with(store.Create, func(s *store.Store) error {
			s.LogTo(log)
			var maintaining sync.WaitGroup
			defer maintaining.Wait()
			ctx, cancel := context.WithCancel(cmd.Context())
			defer cancel()
			maintaining.Go(func() { s.Maintain(ctx, time.Hour, func(err error) { log.Warn("maintenance failed", "error", err) }) })
			return cluster.Work(ctx, c, s)
		})
	}
	return cmd
}
