package ingest

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	// sampledIDs is the most ids that an [idSample] holds.
	sampledIDs = 8192
	// storedRowsChecked is how many stored ratings, plays and rows of views, a new catalog is compared with.
	storedRowsChecked = 100_000
)

var errEnough = errors.New("enough has been read")

// An idCheck finds ratings, plays and views that name titles by other ids than the catalog does.
type idCheck struct {
	titles                map[string]bool // those that the files describe
	firstTitle            string
	ratings, plays, views idSample
}

func newIDCheck() *idCheck { return &idCheck{titles: map[string]bool{}} }

// watch returns a sink that notes the ids, and passes each record on.
func (c *idCheck) watch(next loaders.Sink) loaders.Sink {
	sink := next
	sink.Title = func(t catalog.Title) error {
		id := strings.Clone(t.ID)
		c.titles[id] = true
		if c.firstTitle == "" {
			c.firstTitle = id
		}
		return next.Title(t)
	}
	sink.Rating = func(r profiles.Rating) error {
		c.ratings.add(r.TitleID)
		return next.Rating(r)
	}
	sink.Play = func(p profiles.Play) error {
		c.plays.add(p.TitleID)
		return next.Play(p)
	}
	sink.Views = func(v catalog.Views) error {
		c.views.add(v.TitleID)
		return next.Views(v)
	}
	return sink
}

// report sets the result's NoCatalog and Warnings. s is nil if there is no store yet.
func (c *idCheck) report(ctx context.Context, s *store.Store, result *Result) error {
	var reader *store.Reader
	if s != nil {
		reader = s.NewReader()
		defer reader.Close()
		if err := c.addStored(ctx, reader); err != nil {
			return err
		}
	}
	isKnown := func(id string) (bool, error) {
		if c.titles[id] || reader == nil {
			return c.titles[id], nil
		}
		return reader.HasTitle(id)
	}
	if c.firstTitle == "" {
		result.NoCatalog = c.ratings.rows > 0 || c.plays.rows > 0
		return nil
	}
	warn := func(kind string, sample idSample) error {
		unknown, err := sample.mostlyUnknown(isKnown)
		if unknown != "" {
			const form = "most %s match no title, and count for nothing: they have ids such as %.64q, and the catalog has ids such as %.64q"
			result.Warnings = append(result.Warnings, fmt.Sprintf(form, kind, unknown, c.firstTitle))
		}
		return err
	}
	return errors.Join(warn("ratings", c.ratings), warn("plays", c.plays), warn("views", c.views))
}

// addStored takes from the store the side that the files lack, since the two may come in separate imports.
func (c *idCheck) addStored(ctx context.Context, reader *store.Reader) error {
	scan := func(sink loaders.Sink) error {
		if err := reader.Scan(ctx, sink); !errors.Is(err, errEnough) {
			return err
		}
		return nil
	}
	if c.firstTitle == "" {
		return scan(loaders.Sink{Title: func(t catalog.Title) error {
			c.firstTitle = t.ID
			return errEnough
		}})
	}
	if c.ratings.rows == 0 {
		if err := scan(loaders.Sink{Rating: func(r profiles.Rating) error { return c.ratings.addStored(r.TitleID) }}); err != nil {
			return err
		}
	}
	if c.plays.rows == 0 {
		if err := scan(loaders.Sink{Play: func(p profiles.Play) error { return c.plays.addStored(p.TitleID) }}); err != nil {
			return err
		}
	}
	if c.views.rows == 0 {
		return scan(loaders.Sink{Views: func(v catalog.Views) error { return c.views.addStored(v.TitleID) }})
	}
	return nil
}

// An idSample holds the title ids of evenly spaced rows, so that a large file pays almost nothing for the check.
type idSample struct {
	ids  []string
	rows int
	// halvings says that one row in 2^halvings is taken.
	halvings uint
}

func (s *idSample) add(id string) {
	if s.rows&(1<<s.halvings-1) == 0 {
		s.take(id)
	}
	s.rows++
}

func (s *idSample) take(id string) {
	if len(s.ids) == sampledIDs {
		for i := range sampledIDs / 2 {
			s.ids[i] = s.ids[2*i]
		}
		s.ids = s.ids[:sampledIDs/2]
		s.halvings++
	}
	s.ids = append(s.ids, strings.Clone(id)) // The id shares its memory with a large piece of the file.
}

func (s *idSample) addStored(id string) error {
	if s.rows == storedRowsChecked {
		return errEnough
	}
	s.add(id)
	return nil
}

// mostlyUnknown returns the first unknown id if over half of the sample is unknown, and else "".
func (s *idSample) mostlyUnknown(isKnown func(id string) (bool, error)) (string, error) {
	var unknown []string
	for _, id := range s.ids {
		known, err := isKnown(id)
		if err != nil {
			return "", err
		}
		if !known {
			unknown = append(unknown, id)
		}
	}
	if 2*len(unknown) <= len(s.ids) {
		return "", nil
	}
	return unknown[0], nil
}
