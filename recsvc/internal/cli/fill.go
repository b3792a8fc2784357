package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func fillCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fill",
		Short: "Load the planned renditions into the cache servers",
		Long: `Request each planned rendition through its cache server, as a player would, until the server
confirms with a header that it holds it. The most valuable renditions come first, and a fill
that was stopped resumes where it was. The exit status is 1 unless everything is confirmed.

It needs a url for each server in sites.yaml, and one for each rendition. "recsvc serve" fills
by itself after each new plan.`,
		Example: `  recsvc fill --data mydata --dry-run
  recsvc fill --data mydata --bandwidth 50MB --between 01:00-06:00`,
		Args: noArguments,
	}
	data, asJSON, options := dataFlag(cmd), jsonFlag(cmd), fillFlags(cmd.Flags(), "")
	dryRun := cmd.Flags().Bool("dry-run", false, "only list what would be requested")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := options.check(); err != nil {
			return err
		}
		if *dryRun {
			return data.with(store.Open, func(s *store.Store) error { return options.rehearse(cmd, s, *asJSON) })
		}
		report, err := ask(data, options.onServer, func(s *store.Store) (fill.Report, error) { return options.do(cmd, s) })
		if err != nil {
			return err
		}
		report = report.Of(options.Site)
		if !*asJSON {
			note(cmd, failureNotes(report)...)
			note(cmd, warningNotes(report)...)
		}
		return cmp.Or(show(cmd, *asJSON, report, fillTable(report)), report.Shortfall())
	}
	return cmd
}

var (
	hours = syntax[fill.Hours]{"hours", fill.ParseHours, fill.Hours.String}
	spans = syntax[float64]{"duration", parseSeconds, func(s float64) string { return time.Duration(s * float64(time.Second)).String() }}
)

// fillOptions are those that flags with one prefix set.
type fillOptions struct {
	fill.Options
	prefix string
}

func fillFlags(flags *pflag.FlagSet, prefix string) *fillOptions {
	o := &fillOptions{fill.Defaults(), prefix}
	flags.Var(counts.one(&o.Parallel), prefix+"parallel", "renditions to request from each server at once")
	flags.Var(sizes.one(&o.Bandwidth), prefix+"bandwidth", "most bytes a second to read from all servers; an example is 50MB")
	flags.Var(hours.one(&o.Hours), prefix+"between", "fill only between these local times, such as 01:00-06:00")
	flags.Var(counts.one(&o.Retries), prefix+"retries", "times to repeat a failed request")
	flags.StringVar(&o.StatusHeader, prefix+"cache-status-header", o.StatusHeader, "response `header` in which a server reports HIT")
	flags.Var(spans.one(&o.TouchAfter), prefix+"touch-after", "request a confirmed rendition again after this long; that keeps the server from evicting it")
	flags.Var(spans.one(&o.StallTimeout), prefix+"stall-timeout", "abandon a request that is silent for this long")
	flags.StringVar(&o.Site, prefix+"site", "", "fill only this `site`")
	flags.Var((*headerLines)(&o.Headers), prefix+"header", "header that players send; write it as 'Origin: https://app.example', and repeat the flag for more")
	flags.Var(sliceSizes.one(&o.SliceSize), prefix+"slice-size", "size of the slices in which servers cache files; each slice is checked, and 0 checks none")
	return o
}

var sliceSizes = syntax[int64]{"size", parseSliceSize, func(size int64) string { return strconv.FormatInt(size, 10) }}

func parseSliceSize(text string) (int64, error) {
	if text == "0" {
		return 0, nil
	}
	return catalog.ParseSize(text)
}

// headerLines is a flag that may hold secrets. So it shows nothing, and leaves refusals
// to [fill.Options.Check]: an error of its own would be printed with the value.
type headerLines []string

// nextHeader finds where another header starts in a variable, or in a list of the settings file.
var nextHeader = regexp.MustCompile(`,[\w-]+: `)

func (h *headerLines) Set(text string) error {
	start := 0
	for _, match := range nextHeader.FindAllStringIndex(text, -1) {
		comma := match[0]
		*h = append(*h, text[start:comma])
		start = comma + 1
	}
	*h = append(*h, text[start:])
	return nil
}

func (*headerLines) String() string { return "" }
func (*headerLines) Type() string   { return "header" }

// flag returns the name of the flag that sets a field of the options' JSON.
func (o *fillOptions) flag(field string) string {
	return o.prefix + flagOfField.Replace(field)
}

func (o *fillOptions) check() error {
	if bad, ok := errors.AsType[refusal.FieldError](o.Check()); ok {
		return fmt.Errorf("--%s %s", o.flag(bad.Field), strings.TrimPrefix(bad.Detail, bad.Field+" "))
	}
	return nil
}

func readFill(ctx context.Context, s *store.Store) (*fill.State, error) {
	reader := s.NewReader()
	defer reader.Close()
	return fill.ReadCurrent(ctx, reader)
}

func (o *fillOptions) do(cmd *cobra.Command, s *store.Store) (fill.Report, error) {
	state, err := readFill(cmd.Context(), s)
	if err != nil {
		return fill.Report{}, err
	}
	if !o.Hours.Contain(time.Now()) {
		note(cmd, "requests wait for the hours "+o.Hours.String())
	}
	bar := newProgress(cmd, "filling")
	defer bar.clear()
	if err := (fill.Job{Options: o.Options, Apply: s.Apply, Progress: bar.set}).Run(cmd.Context(), state); err != nil {
		return fill.Report{}, err
	}
	if state, err = readFill(cmd.Context(), s); err != nil {
		return fill.Report{}, err
	}
	return state.Report(), nil
}

// onServer sends only the options that were given, so that the server's own hold for the rest.
func (o *fillOptions) onServer(r remote) (report fill.Report, err error) {
	var given map[string]json.RawMessage
	all, err := json.Marshal(o.Options)
	if err := cmp.Or(err, json.Unmarshal(all, &given)); err != nil {
		return report, err
	}
	maps.DeleteFunc(given, func(field string, _ json.RawMessage) bool { return !r.cmd.Flags().Changed(o.flag(field)) })
	job, err := client.Post[jobs.Job](r.cmd.Context(), r.Client, "/fill", given)
	if err != nil {
		return report, err
	}
	job, failure := r.await(job)
	if failure != nil && job.State != jobs.Failed {
		return report, failure
	}
	report, err = call[fill.Report](http.MethodGet, "/fill")(r)
	if failure != nil && (err != nil || report.Of(o.Site).Shortfall() == nil) {
		return report, failure
	}
	return report, err
}

func (o *fillOptions) rehearse(cmd *cobra.Command, s *store.Store, asJSON bool) error {
	state, err := readFill(cmd.Context(), s)
	if err != nil {
		return err
	}
	if err := state.Check(o.Options); err != nil {
		return err
	}
	steps := state.Steps(o.Options)
	t := table.Table{Columns: []string{"site", "server", "title", "resolution", "size", "action", "urls"}}
	for _, step := range steps {
		t.Add(step.Site, step.Server, step.TitleID, step.Resolution.String(), catalog.FormatSize(step.Size), step.Action, strings.Join(step.URLs, " "))
	}
	return show(cmd, asJSON, steps, t)
}

func fillTable(r fill.Report) table.Table {
	t := table.Table{Columns: []string{"site", "server", "planned", "confirmed", "failed", "planned size", "confirmed size", "stored"}}
	for _, s := range r.Servers {
		t.Add(s.Site, s.Server, table.Count(s.Planned.Renditions), table.Count(s.Confirmed.Renditions), table.Count(s.Failed.Renditions),
			catalog.FormatSize(s.Planned.Bytes), catalog.FormatSize(s.Confirmed.Bytes), catalog.FormatSize(s.Stored))
	}
	return t
}

// warningNotes gives each server's different warnings, and the first few sizes that differ from the catalog's.
func warningNotes(r fill.Report) (notes []string) {
	const mostSizes = 5
	for _, s := range r.Servers {
		place := fmt.Sprintf("%s, server %s", s.Site, s.Server)
		told := map[string]bool{}
		for _, w := range s.Warnings {
			if !told[w.Cause] {
				told[w.Cause] = true
				notes = append(notes, fmt.Sprintf("%s: title %s at %s: %s", place, w.TitleID, w.Resolution, w.Cause))
			}
		}
		for i, d := range s.SizeDifferences {
			if i == mostSizes {
				notes = append(notes, place+": more sizes differ; see --json")
				break
			}
			notes = append(notes, fmt.Sprintf("%s: title %s at %s: %s is stored, and the catalog says %s",
				place, d.TitleID, d.Resolution, catalog.FormatSize(d.Stored), catalog.FormatSize(d.Catalog)))
		}
	}
	return notes
}

// failureNotes gives the first few different causes for each server.
func failureNotes(r fill.Report) (notes []string) {
	const mostCauses = 10
	for _, s := range r.Servers {
		told := map[string]bool{}
		for _, f := range s.Failures {
			if !told[f.Cause] && len(told) < mostCauses {
				told[f.Cause] = true
				notes = append(notes, fmt.Sprintf("%s, server %s: title %s at %s: %s", s.Site, s.Server, f.TitleID, f.Resolution, f.Cause))
			}
		}
		if rest := s.Failed.Renditions - len(told); rest > 0 {
			notes = append(notes, fmt.Sprintf("%s, server %s: %d more failed; see --json", s.Site, s.Server, rest))
		}
	}
	return notes
}
