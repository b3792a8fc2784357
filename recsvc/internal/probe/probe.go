// Package probe brings the catalog's renditions into line with the titles' manifests.
// It chooses the titles and their addresses, has [fill.Probe] read them through the
// servers, and compares what that finds with what is stored.
package probe

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Job is one probe of the catalog.
type Job struct {
	fill.Probe
	Addresses
	// TitleIDs narrows it. Without them it takes every title that has an address, and is or will be on offer.
	TitleIDs []string
}

// Run probes the titles, and stores nothing. A title that fails is no error here: see [Report.Shortfall].
func (j Job) Run(ctx context.Context, reader *store.Reader) (Report, error) {
	titles, err := reader.Titles()
	if err != nil {
		return Report{}, err
	}
	network, err := reader.Network()
	if err != nil {
		return Report{}, err
	}
	if err := j.check(titles); err != nil {
		return Report{}, err
	}
	subjects, notes, err := j.subjects(titles, time.Now())
	if err != nil {
		return Report{}, err
	}
	findings, err := j.Probe.Run(ctx, network, subjects)
	if err != nil {
		return Report{}, err
	}
	report := newReport(titles, subjects, findings)
	report.Notes = notes
	return report, nil
}

func (j Job) check(titles []catalog.Title) error {
	for _, template := range j.Templates {
		if !strings.Contains(template, idField) && len(j.TitleIDs) != 1 {
			return errors.New("--url has no {id}, so every title would get the same manifest; write it as in /vod/{id}/master.m3u8, or name one title")
		}
	}
	known := make(map[string]bool, len(titles))
	for _, t := range titles {
		known[t.ID] = true
	}
	for _, id := range j.TitleIDs {
		if !known[id] {
			return fmt.Errorf("title %q is not in the catalog", id)
		}
	}
	return nil
}

// subjects returns the titles to probe, with notes on what is passed over.
func (j Job) subjects(titles []catalog.Title, now time.Time) (subjects []fill.Subject, notes []string, err error) {
	var unaddressed, overruled []string
	listed := 0
	for _, t := range titles {
		if j.ByTitle[t.ID] != nil {
			listed++
		}
		named := slices.Contains(j.TitleIDs, t.ID)
		if !named && (len(j.TitleIDs) > 0 || isRetired(t, now)) {
			continue
		}
		stored, given := storedURLs(t), j.of(t.ID)
		switch {
		case len(stored) > 0:
			subjects = append(subjects, fill.Subject{Title: t, URLs: stored})
			if len(appendNew(slices.Clone(stored), given...)) > len(stored) {
				overruled = append(overruled, t.ID)
			}
		case len(given) > 0:
			subjects = append(subjects, fill.Subject{Title: t, URLs: given})
		case named:
			return nil, nil, fmt.Errorf("title %q has no url; %s", t.ID, giveAddresses)
		default:
			unaddressed = append(unaddressed, t.ID)
		}
	}
	if len(subjects) == 0 {
		return nil, nil, errors.New("no title on offer has a url; " + giveAddresses)
	}
	if len(unaddressed) > 0 {
		notes = append(notes, fmt.Sprintf("not probed for want of a url: %s; %s", ListTitles(unaddressed), giveAddresses))
	}
	if len(overruled) > 0 {
		notes = append(notes, "probed at their stored urls, and not at those given: "+ListTitles(overruled))
	}
	if unknown := len(j.ByTitle) - listed; unknown > 0 {
		notes = append(notes, fmt.Sprintf("titles in --urls that are not in the catalog: %d", unknown))
	}
	return subjects, notes, nil
}

const giveAddresses = "say where the manifests are with --url '/vod/{id}/master.m3u8' or --urls FILE"

// isRetired reports whether a title is off offer and not due back, so that its files may be gone.
func isRetired(t catalog.Title, now time.Time) bool {
	return t.Withdrawn || !t.AvailableUntil.IsZero() && !now.Before(t.AvailableUntil)
}

// ListTitles names the first few titles, and counts the rest.
func ListTitles(ids []string) string {
	const most = 5
	switch {
	case len(ids) == 1:
		return "title " + ids[0]
	case len(ids) <= most:
		return "titles " + strings.Join(ids, ", ")
	}
	return fmt.Sprintf("titles %s and %d more", strings.Join(ids[:most], ", "), len(ids)-most)
}
