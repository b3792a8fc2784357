// Package dataset derives the catalog, the users and the sites from what a store
// holds. Planning, serving and evaluation all take them from here, so they agree.
package dataset

import (
	"context"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Dataset is all that a store holds at one moment, in memory.
type Dataset struct {
	// Catalog has every title, but renditions only of those that are on offer.
	Catalog *catalog.Catalog
	// Ladder has the rungs by which the catalog measures the interest in a resolution.
	Ladder []catalog.Resolution
	// Users are those who have a record, a rating or a given score, in the order of their ids.
	Users []User
	// Simulated says that no renditions were imported, so that they and the
	// users' devices are drawn.
	Simulated bool
	Network   catalog.Network
	// Implied says that no titles were imported, so that the catalog has those that the evidence names.
	Implied bool
	// Notes say what was left out in loading, and Warnings what is likely to be a mistake.
	Notes, Warnings Notes

	// outlook is nil unless there are views, and they have been forecast.
	outlook *outlook.Outlook
	// offOffer counts the titles whose renditions were left out.
	offOffer int
}

// Options say how a dataset is loaded.
type Options struct {
	// Seed draws the renditions, if the store has none.
	Seed uint64
	// Now decides which titles are on offer. The zero value stands for the present.
	Now time.Time
	// Scores, if not nil, are another recommender's, and are given to their users.
	Scores Scores
	// Forecast, if not nil, has tomorrow's views forecast from the stored ones.
	Forecast *forecast.Options
}

// Load reads a dataset. The reader is not needed afterwards.
func Load(ctx context.Context, reader *store.Reader, o Options) (*Dataset, error) {
	if o.Now.IsZero() {
		o.Now = time.Now()
	}
	d := new(Dataset)
	err := d.loadCatalog(ctx, reader, o)
	if err != nil {
		return nil, err
	}
	if d.Users, err = readUsers(ctx, reader, d.Catalog); err != nil {
		return nil, err
	}
	if d.Network, err = reader.Network(); err != nil {
		return nil, err
	}
	if o.Scores != nil {
		err = d.addScores(o.Scores)
	} else {
		err = d.checkEvidence(ctx, reader)
	}
	if err != nil {
		return nil, err
	}
	if o.Forecast != nil {
		err = d.forecastViews(ctx, reader, o)
	}
	return d, err
}

// forecastViews forecasts from the days of views that can be trusted, if there are any.
func (d *Dataset) forecastViews(ctx context.Context, reader *store.Reader, o Options) error {
	calendar, err := outlook.ReadCalendar(ctx, reader, o.Now)
	d.Notes = append(d.Notes, calendar.Notes...)
	if err == nil && calendar.Span.Days() > 0 {
		d.outlook, err = outlook.After(ctx, reader, calendar.Span, *o.Forecast)
	}
	return err
}
