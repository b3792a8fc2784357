package cli

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo [PATH...]",
		Short: "Import sample data, plan and serve in one step",
		Long: `Import a generated sample, or the files that you name, such as a MovieLens zip. Then make a
plan, and serve the API and the dashboard. The demo needs no network, and leaves nothing behind
unless you give --data. If port 8080 is taken and you give no --listen, it picks a free port.
The sample has three sites, which share --capacity if you give it.

It plans long rows of titles, so in place of the defaults below it takes

  ` + demoSettingsText() + `

While the sample is served, simulated viewers play titles, and --holdback is 20%, so that the
dashboard's Impact page has something to show. They make 6,000 plays at once and then one a
second. They follow a list 35% of the time, with a position decay of 1.1.`,
		Example: `  recsvc demo
  recsvc demo ml-latest-small.zip --capacity 200GB`,
	}
	d := demo{settings: plans.Defaults(), server: serverFlags(cmd)}
	cmd.Flags().StringVar(&d.data, "data", "", "keep the data in this new `folder`")
	flagOnly(cmd, "data") // A sample must never land in an operator's store.
	cmd.Flags().BoolVar(&d.noServe, "no-serve", false, "exit once the plan is made")
	readingFlags(cmd, &d.reading)
	cmd.Flags().BoolVar(&d.simulate, simulateFlag, false, "store the plays of simulated viewers; without the flag, that happens only while the generated sample is served")
	flagOnly(cmd, simulateFlag) // Nor must made-up plays join a user's own unasked.
	planFlags(cmd.Flags(), &d.settings)
	measuringFlags(cmd.Flags(), &d.settings)
	d.given = recordSettings(cmd.Flags())
	cmd.RunE = d.run
	return cmd
}

// suggestedFlags are those whose suggested value the demo takes in place of the default.
var suggestedFlags = []string{"policy", "count", decayFlag, "tolerance"}

func suggestedValue(flag string) string {
	return settingFlags(new(plans.Suggested())).Lookup(flag).Value.String()
}

func demoSettingsText() string {
	var texts []string
	for _, flag := range suggestedFlags {
		texts = append(texts, "--"+flag+" "+suggestedValue(flag))
	}
	return strings.Join(texts, " ")
}

// suggestSettings gives those of suggestedFlags that the user has not given their suggested values.
func suggestSettings(flags *pflag.FlagSet) error {
	for _, flag := range suggestedFlags {
		if flags.Changed(flag) {
			continue
		}
		if err := flags.Set(flag, suggestedValue(flag)); err != nil {
			return err
		}
	}
	return nil
}

type demo struct {
	settings plans.Settings
	reading  ingest.Reading
	server   *server
	data     string
	noServe  bool
	simulate bool
	given    *givenSettings
}

func (d *demo) run(cmd *cobra.Command, paths []string) (err error) {
	given := *d.given // What the demo suggests is not set by the user.
	if err := suggestSettings(cmd.Flags()); err != nil {
		return err
	}
	d.settings = given.withBases(plans.Suggested(), d.settings)
	d.decideOnViewers(cmd, len(paths) == 0)
	if err := d.settings.Check(); err != nil {
		return err
	}
	var options loaders.Options
	if len(paths) > 0 { // A setting that is meant for the user's files must not change how the sample is read.
		if options, err = readingOptions(d.reading); err != nil {
			return err
		}
	}
	if err := d.server.check(); err != nil && !d.noServe {
		return err
	}
	if entries, _ := os.ReadDir(d.data); len(entries) > 0 {
		return fmt.Errorf("data folder %s is not empty; choose a new one, or serve this one with `recsvc serve`", d.data)
	}
	scratch, err := os.MkdirTemp("", "recsvc-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()

	if len(paths) == 0 {
		if paths, err = d.generate(cmd, scratch); err != nil {
			return err
		}
	}
	data := dataFolder{path: cmp.Or(d.data, filepath.Join(scratch, "data"))}
	return data.with(store.Create, func(s *store.Store) error {
		if err := d.plan(cmd, s, paths, options); err != nil {
			return err
		}
		if d.simulate {
			announceViewers(cmd)
			d.server.beside = d.keepPlaying
		}
		switch {
		case !d.noServe:
			return d.serve(cmd, s)
		case d.simulate:
			return d.playFirstBatch(cmd.Context(), s)
		}
		return nil
	})
}

// generate writes the sample, and returns the paths of its data.
func (d *demo) generate(cmd *cobra.Command, folder string) ([]string, error) {
	fmt.Fprintf(cmd.OutOrStdout(), "A generated sample (seed %d): no title, user, rating or play in it is real.\n\n", d.settings.Seed)
	size := sample.DemoNetwork
	if cmd.Flags().Changed("capacity") || d.settings.Capacity != plans.Defaults().Capacity {
		size.Capacity = d.settings.Capacity
	}
	if d.simulate {
		// The viewers' plays go on where the sample's end, and their follow rate is left to be measured.
		size.Until, size.Unweighted = time.Now(), true
	}
	if err := sample.Write(cmd.Context(), folder, size, d.settings.Seed); err != nil {
		return nil, err
	}
	tables, _ := filepath.Glob(filepath.Join(folder, "*.csv")) // The pattern is well formed.
	return append(tables, filepath.Join(folder, "sites.yaml")), nil
}

func (d *demo) plan(cmd *cobra.Command, s *store.Store, paths []string, options loaders.Options) error {
	imported, err := readFiles(cmd, ingest.Files, s, paths, options)
	if err != nil {
		return err
	}
	plan, err := refreshRun{settings: d.settings, simulatedViewers: d.simulate}.do(cmd, s)
	if err != nil {
		return err
	}
	out, counts := cmd.OutOrStdout(), imported.Table()
	if err := counts.WriteText(out); err != nil {
		return err
	}
	fmt.Fprintln(out)
	return writePlan(out, plan)
}

func (d *demo) serve(cmd *cobra.Command, s *store.Store) error {
	user, err := firstActiveUser(cmd, s)
	if err != nil {
		return err
	}
	d.server.anyPort = !cmd.Flags().Changed("listen")
	return d.server.run(cmd, s, func(address string) {
		fmt.Fprintln(cmd.OutOrStdout())
		announceDashboard(cmd, address)
		fmt.Fprintf(cmd.OutOrStdout(), "\nTry this, and press Ctrl-C to stop:\n\n  curl %s'%s/recommend?user=%s'\n\n", d.server.curlOptions(), address, url.QueryEscape(user))
	})
}

// firstActiveUser returns a user who has ratings or, failing that, plays, or else "1".
func firstActiveUser(cmd *cobra.Command, s *store.Store) (string, error) {
	reader := s.NewReader()
	defer reader.Close()
	nothing, err := catalog.New(nil)
	if err != nil {
		return "", err
	}
	user, found := "1", errors.New("found")
	err = reader.EachHistory(cmd.Context(), nothing, func(id string, _ profiles.History) error {
		user = id
		return found
	})
	if err == nil {
		err = reader.EachPlayLog(cmd.Context(), nothing, func(id string, _ []profiles.Played) error {
			user = id
			return found
		})
	}
	if errors.Is(err, found) {
		err = nil
	}
	return user, err
}
