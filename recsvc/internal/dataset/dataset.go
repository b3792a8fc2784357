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
	// Users are those who have a record, a rating, a play or a given score, in the order of their ids.
	Users []User
	// Simulated says that no renditions were imported, so that they and the
	// users' devices are drawn.
	Simulated bool
	Network   catalog.Network
	// Implied says that no titles were imported, so that the catalog has those that the evidence names.
	Implied bool
	// Notes say what was left out in loading, and Warnings what is likely to be a mistake.
	Notes, Warnings Notes

	cutoff   cutoff
	followed Followed
	hasPlays bool
	// recent is nil unless there are plays.
	recent *recentPlays
	// outlook is nil unless there are views, and they have been forecast.
	outlook *outlook.Outlook
	// offOffer counts the titles whose renditions were left out.
	offOffer int
}

// Options say how a dataset is loaded.
type Options struct {
	// Seed draws the renditions, if the store has none.
	Seed uint64
	// Keeping says what an edge holds of a rendition.
	Keeping catalog.Keeping
	// Now decides which titles are on offer. The zero value stands for the present.
	Now time.Time
	// AnyDate puts titles on offer whatever their dates. Withdrawn ones stay off it.
	AnyDate bool
	// Before, if not 0, leaves out the ratings, plays and views of that day and later ones,
	// and the users and implied titles that only those name.
	Before catalog.Day
	// Followed, if not nil, changes the stored plays as a simulation has. It needs Before.
	Followed Followed
	// Scores, if not nil, are another recommender's, and are given to their users.
	Scores Scores
	// Forecast, if not nil, has tomorrow's views forecast from the stored ones.
	Forecast *forecast.Options
	// NextEpisodes counts the titles that viewers are at, and the episodes after those, as demand.
	NextEpisodes bool
}

// Load reads a dataset. The reader is not needed afterwards.
func Load(ctx context.Context, reader *store.Reader, o Options) (*Dataset, error) {
	if o.Now.IsZero() {
		o.Now = time.Now()
	}
	d := &Dataset{cutoff: cutoff(o.Before), followed: o.Followed}
	err := d.loadCatalog(ctx, reader, o)
	if err != nil {
		return nil, err
	}
	if err = d.readUsers(ctx, reader); err != nil {
		return nil, err
	}
	if d.Network, err = reader.Network(); err != nil {
		return nil, err
	}
	if err = d.tallyPlays(ctx, reader, o); err != nil {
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
	d.noteBookmarks()
	return d, err
}

// forecastViews forecasts from the days of views that can be trusted, if there are any.
// Views that ended long before the latest plays are no longer kept up, and give way to the plays.
// Plays that ended long before the views no longer say where viewers are.
func (d *Dataset) forecastViews(ctx context.Context, reader *store.Reader, o Options) error {
	const staleDays = 7
	calendar, err := outlook.ReadCalendarBefore(ctx, reader, o.Now, o.Before)
	d.Notes = append(d.Notes, calendar.Notes...)
	if err != nil || calendar.Span.Days() == 0 {
		return err
	}
	lastDay := calendar.Span.End - 1
	if d.recent != nil && d.recent.lastDay < lastDay-staleDays {
		d.recent = nil
	}
	if d.recent != nil && d.recent.lastDay > lastDay+staleDays {
		d.Notes.Add("the views end on %s and the plays on %s, so unprompted demand follows the plays", lastDay, d.recent.lastDay)
		return nil
	}
	d.outlook, err = outlook.After(ctx, reader, calendar.Span, *o.Forecast)
	return err
}
