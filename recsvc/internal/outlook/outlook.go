// Package outlook forecasts a store's views, for every title by region and nationally.
package outlook

import (
	"context"
	"iter"
	"maps"
	"slices"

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

// Forecast returns the outlook for the day after the store's last day of views,
// or nil if it has no views.
func Forecast(ctx context.Context, view *store.View, options forecast.Options) (*Outlook, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	span, err := Recent(ctx, view, Memory)
	if err != nil || span.Days() == 0 {
		return nil, err
	}
	return After(ctx, view, span, options)
}

// After returns the outlook for the day after a span, from up to [Memory] of its
// last days. No later view has any effect on it.
func After(ctx context.Context, view *store.View, span Span, options forecast.Options) (*Outlook, error) {
	span = span.last(Memory)
	type titleOutlook struct {
		regions []string
		views   []float64
		demand  Demand
	}
	o := &Outlook{Day: span.End, demands: map[string][]Demand{}}
	err := scan(ctx, view, span, options, func(p *predictor, h history) (titleOutlook, error) {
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

// All is [Outlook.For] with the titles that have had views and are forecast none.
func (o *Outlook) All(region string) iter.Seq[Demand] { return slices.Values(o.demands[region]) }
