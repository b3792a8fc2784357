// Package outlook forecasts a store's views, for every title by region and nationally.
package outlook

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Memory is the number of days that a forecast is made from.
const Memory = 30

// National stands in place of a region for the sum of them all.
const National = ""

// Outlook is the forecast of one day.
type Outlook struct {
	Day catalog.Day
	// Notes are those of the [Calendar], in an outlook from [Forecast].
	Notes []string
	// demands has, by region, each title with a row of views there before the day.
	demands map[string][]Demand
}

// Demand is a title's forecast.
type Demand struct {
	TitleID string
	Views   float64
	// Resolutions has the share of the title's past views, in all regions, that
	// named each resolution. It is nil if none did, and must not be changed.
	Resolutions map[catalog.Resolution]float64
}

// Forecast returns the outlook for the day after the last in the store's [Calendar],
// or nil if it has no views.
func Forecast(ctx context.Context, reader *store.Reader, options forecast.Options) (*Outlook, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	calendar, err := ReadCalendar(ctx, reader, time.Now())
	if err != nil || calendar.Span.Days() == 0 {
		return nil, err
	}
	o, err := After(ctx, reader, calendar.Span, options)
	if err != nil {
		return nil, err
	}
	o.Notes = calendar.Notes
	return o, nil
}

// After returns the outlook for the day after a span, from up to [Memory] of its
// last days. No later view has any effect on it.
func After(ctx context.Context, reader *store.Reader, span Span, options forecast.Options) (*Outlook, error) {
	span = span.last(Memory)
	type titleOutlook struct {
		regions []string
		views   []float64
		demand  Demand
	}
	o := &Outlook{Day: span.End, demands: map[string][]Demand{}}
	err := scan(ctx, reader, span, options, func(p *predictor, h history) (titleOutlook, error) {
		views, err := p.predict(h, span.Days())
		return titleOutlook{h.regions, slices.Clone(views), Demand{TitleID: h.titleID, Resolutions: h.resolutions}}, err
	}, func(t titleOutlook) {
		for r, region := range t.regions {
			t.demand.Views = t.views[r]
			o.demands[region] = append(o.demands[region], t.demand)
		}
	})
	if err != nil {
		return nil, err
	}
	return o, nil
}

// For returns the titles whose forecast in a region, or the [National] one, is
// above 0. It is nil only for a region that has no views.
func (o *Outlook) For(region string) []Demand {
	return slices.DeleteFunc(slices.Clone(o.demands[region]), func(d Demand) bool { return d.Views == 0 })
}

// Regions returns the regions that have views, in order.
func (o *Outlook) Regions() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(o.demands)), func(region string) bool { return region == National })
}

// Row is the forecast of a title in a region.
type Row struct {
	TitleID string  `json:"title_id"`
	Region  string  `json:"region"`
	Views   float64 `json:"views"`
}

// Rows returns every title that has had views in each of the regions, also where
// its forecast is 0, the most views first. [National] is written "national".
func (o *Outlook) Rows(regions []string) []Row {
	rows := []Row{}
	for _, region := range regions {
		for _, d := range o.demands[region] {
			rows = append(rows, Row{d.TitleID, cmp.Or(region, catalog.National), d.Views})
		}
	}
	slices.SortFunc(rows, func(a, b Row) int {
		if a.Views != b.Views {
			return cmp.Compare(b.Views, a.Views)
		}
		return cmp.Or(catalog.CompareIDs(a.TitleID, b.TitleID), cmp.Compare(a.Region, b.Region))
	})
	return rows
}
