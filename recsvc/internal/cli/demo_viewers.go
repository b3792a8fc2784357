package cli

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/simulator"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

const simulateFlag = "simulate-viewers"

// demoHoldback leaves the sample enough users in both arms.
const demoHoldback = 0.2

// decideOnViewers simulates them unasked only while the generated sample is served.
func (d *demo) decideOnViewers(cmd *cobra.Command, generated bool) {
	if !cmd.Flags().Changed(simulateFlag) {
		d.simulate = generated && !d.noServe
	}
	if d.simulate && !cmd.Flags().Changed("holdback") {
		d.settings.Holdback = demoHoldback
	}
}

func announceViewers(cmd *cobra.Command) {
	fmt.Fprintf(cmd.OutOrStdout(), "\nSimulated viewers play titles, %s of them from a list. What is measured on them says nothing of real ones.\n",
		table.Percent(simulator.FollowRate, 0))
}

// keepPlaying is the viewers' work beside the server.
func (d *demo) keepPlaying(ctx context.Context, a *app.App, log *slog.Logger) {
	simulator.Run(ctx, a, d.settings.Seed, log)
}

// playFirstBatch is for a demo that does not serve.
func (d *demo) playFirstBatch(ctx context.Context, s *store.Store) error {
	a, err := app.New(s, app.Options{})
	if err != nil {
		return err
	}
	defer a.Close()
	viewers, err := simulator.New(ctx, a, d.settings.Seed)
	if err != nil {
		return err
	}
	return viewers.Play(ctx, simulator.FirstBatch)
}
