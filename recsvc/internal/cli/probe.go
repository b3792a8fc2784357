package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/export"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/probe"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// probeRun is what the flags of probe set.
type probeRun struct {
	probe.Job
	data          *dataFolder
	urlsPath, out string
	dryRun        bool
}

func probeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "probe [TITLE...]",
		Short: "Measure titles' renditions from their manifests",
		Long: `Read each title's HLS, DASH or Smooth Streaming manifests through its cache server, measure the
size of every variant, and store the result in place of the title's renditions. Without title
ids, it probes every title that is available now. It needs a sites.yaml whose servers have a
url, but no plan. A title that fails keeps its renditions, and makes the exit status 1.

A cache may fetch and keep every file that is measured, and so evict others. Probe before you
fill, or use --sample.`,
		Example: `  recsvc probe --data mydata --url '/vod/{id}/master.m3u8'
  recsvc probe --data mydata --sample 10 --dry-run --out renditions.csv
  recsvc probe --data mydata 17 42`,
		Args: cobra.ArbitraryArgs,
	}
	run := &probeRun{data: dataFlag(cmd)}
	run.Options = fill.Defaults()
	asJSON, flags := jsonFlag(cmd), cmd.Flags()
	flags.StringArrayVar(&run.Templates, "url", nil, "manifest `address` for titles without one, such as '/vod/{id}/master.m3u8'; the flag may be repeated")
	flags.StringVar(&run.urlsPath, "urls", "", "CSV `file` of manifest addresses, with columns movieId,url; it is for titles without one, and comes before --url")
	flags.StringVar(&run.Site, "site", "", "`site` to ask; without the flag it is the first whose servers have a url")
	flags.Var((*headerLines)(&run.Headers), "header", "header that players send; write it as 'Origin: https://app.example', and repeat the flag for more")
	flags.Var(counts.one(&run.Parallel), "parallel", "requests to send each server at once")
	flags.Var(counts.one(&run.Retries), "retries", "times to repeat a failed request")
	flags.Var(spans.one(&run.StallTimeout), "stall-timeout", "abandon a request that is silent for this long")
	flags.Var(counts.one(&run.Sample), "sample", "estimate each stream's size from this many segments; without the flag, all are measured")
	flags.StringVar(&run.out, "out", "", "also write the renditions to this CSV `file`; import reads it")
	flags.BoolVar(&run.dryRun, "dry-run", false, "make the requests, but store nothing")
	flagOnly(cmd, "out")
	cmd.RunE = func(cmd *cobra.Command, ids []string) error {
		run.TitleIDs = ids
		report, err := run.do(cmd)
		if err != nil {
			return err
		}
		err = show(cmd, *asJSON, report, probeTable(report))
		run.tell(cmd, report)
		return cmp.Or(err, report.Shortfall())
	}
	return cmd
}

func (run *probeRun) do(cmd *cobra.Command) (report probe.Report, err error) {
	if err := (&fillOptions{Options: run.Options}).check(); err != nil {
		return report, err
	}
	if run.Sample < 0 {
		return report, fmt.Errorf("--sample %d is below 0", run.Sample)
	}
	if run.urlsPath != "" {
		if run.ByTitle, err = probe.ReadURLs(run.urlsPath); err != nil {
			return report, err
		}
	}
	var file *draft
	if run.out != "" {
		if file, err = newDraft(run.out); err != nil {
			return report, err
		}
		defer file.discard()
	}
	err = run.data.with(store.Open, func(s *store.Store) error {
		bar := newProgress(cmd, "probing")
		defer bar.clear()
		run.Progress = bar.set
		reader := s.NewReader()
		defer reader.Close()
		if report, err = run.Run(cmd.Context(), reader); err != nil {
			return err
		}
		if file != nil && len(report.Titles) > 0 {
			if err := writeProbed(file, report); err != nil {
				return err
			}
		}
		if run.dryRun {
			return nil
		}
		return run.store(cmd.Context(), s, reader, report)
	})
	return report, err
}

func writeProbed(file *draft, report probe.Report) error {
	titles := make([]catalog.Title, len(report.Titles))
	for i, t := range report.Titles {
		titles[i] = catalog.Title{ID: t.TitleID, Renditions: t.Renditions}
	}
	if err := export.WriteRenditions(file, titles); err != nil {
		return err
	}
	return file.commit()
}

// store replaces the renditions that have changed. Each title is a write of its own,
// so once it has begun it is not interrupted.
func (run *probeRun) store(ctx context.Context, s *store.Store, reader *store.Reader, report probe.Report) error {
	ctx = context.WithoutCancel(ctx)
	put := func(ctx context.Context, id string, renditions []catalog.Rendition) error {
		title, _, err := reader.Title(id)
		if err != nil {
			return err
		}
		title.Renditions = renditions
		_, err = s.Apply(ctx, store.Change{PutTitle: &title})
		return err
	}
	if run.data.server != "" {
		r, err := run.data.remote()
		if err != nil {
			return err
		}
		put = r.putRenditions
	}
	stored := 0
	for _, t := range report.Titles {
		if !t.Changed {
			continue
		}
		if err := put(ctx, t.TitleID, t.Renditions); err != nil {
			return fmt.Errorf("storing title %q, after %d others: %w", t.TitleID, stored, err)
		}
		stored++
	}
	return nil
}

// putRenditions reads the title afresh and sends its other fields back as they came,
// so that neither an edit during the probe nor a field of a newer server is lost.
func (r remote) putRenditions(ctx context.Context, id string, renditions []catalog.Rendition) error {
	path := "/titles/" + url.PathEscape(id)
	fields, err := client.Call[map[string]json.RawMessage](ctx, r.Client, http.MethodGet, path)
	if err != nil {
		return err
	}
	delete(fields, "simulated")
	if fields["renditions"], err = json.Marshal(renditions); err != nil {
		return err
	}
	body, err := json.Marshal(fields)
	if err != nil {
		return err
	}
	_, err = client.Decode[json.RawMessage](r.Do(ctx, http.MethodPut, path, "application/json", bytes.NewReader(body)))
	return err
}

func probeTable(report probe.Report) table.Table {
	size := "size"
	if slices.ContainsFunc(report.Titles, func(t probe.Title) bool { return t.Estimated }) {
		size = "estimated size"
	}
	t := table.Table{Columns: []string{"title", "resolution", "codec", "kbit/s", size, "shared", "against the catalog"}}
	for _, title := range report.Titles {
		for _, d := range title.Differences() {
			r := cmp.Or(d.Found, d.Before)
			var bitrate, shared string
			if r.Bitrate > 0 {
				bitrate = table.Count(max((r.Bitrate+500)/1000, 1))
			}
			if r.Shared > 0 {
				shared = catalog.FormatSize(r.Shared)
			}
			t.Add(title.TitleID, r.Resolution.String(), r.Codec, bitrate, catalog.FormatSize(r.Size), shared, describeDifference(d))
		}
	}
	return t
}

func describeDifference(d probe.Difference) string {
	switch {
	case d.Before == nil:
		return "new"
	case d.Found == nil:
		return "removed"
	case d.Same():
		return "same"
	case catalog.FormatSize(d.Before.Size) != catalog.FormatSize(d.Found.Size):
		return "was " + catalog.FormatSize(d.Before.Size)
	}
	return "changed"
}

// tell gives the failures, says what was stored, and warns of titles that no plan will have.
func (run *probeRun) tell(cmd *cobra.Command, report probe.Report) {
	const mostFailures = 20
	note(cmd, report.Notes...)
	for i, f := range report.Failures {
		if i == mostFailures {
			note(cmd, fmt.Sprintf("%d more failed; see --json", len(report.Failures)-i))
			break
		}
		note(cmd, fmt.Sprintf("%s, server %s: title %s: %s", f.Site, f.Server, f.TitleID, f.Cause))
	}
	if len(report.Titles) == 0 {
		return
	}
	var changed, estimated []string
	for _, t := range report.Titles {
		if t.Changed {
			changed = append(changed, t.TitleID)
		}
		if t.Estimated {
			estimated = append(estimated, t.TitleID)
		}
	}
	if len(estimated) > 0 {
		note(cmd, fmt.Sprintf("the sizes of %s are estimates, from %d of each stream's segments", probe.ListTitles(estimated), run.Sample))
	}
	switch {
	case len(changed) == 0:
		note(cmd, "the catalog has these renditions already")
	case run.dryRun:
		note(cmd, "nothing was stored; without --dry-run this changes "+probe.ListTitles(changed))
	default:
		note(cmd, "stored the renditions of "+probe.ListTitles(changed)+"; run `recsvc refresh` to plan with them")
	}
	if ids := report.WithoutRenditions; len(ids) > 0 {
		warn(cmd, "some titles are left without renditions", []string{probe.ListTitles(ids)},
			"Once any title has renditions, those that have none are never cached or recommended. Probe them too, or import theirs.")
	}
}
