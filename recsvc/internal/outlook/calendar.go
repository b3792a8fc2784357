package outlook

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A Calendar says which days of views can be trusted. One stray row must not
// decide which day is forecast, since every other title would then seem unwatched.
type Calendar struct {
	// Span is the last run of days that no gap longer than [Memory] divides.
	Span Span
	// Notes say which later days are left out, and why.
	Notes []string
}

// dayTotal is all the views of one day.
type dayTotal struct {
	day         catalog.Day
	views, rows float64
}

// ReadCalendar leaves out the days that are more than a day after now, and the
// last days for as long as they have far fewer views than those before them.
func ReadCalendar(ctx context.Context, reader *store.Reader, now time.Time) (Calendar, error) {
	return ReadCalendarBefore(ctx, reader, now, 0)
}

// ReadCalendarBefore is [ReadCalendar] as if no views were stored from the day end on, unless that is 0.
func ReadCalendarBefore(ctx context.Context, reader *store.Reader, now time.Time, end catalog.Day) (Calendar, error) {
	days, err := readTotals(ctx, reader)
	if err != nil {
		return Calendar{}, err
	}
	if end != 0 {
		days = slices.DeleteFunc(days, func(d dayTotal) bool { return d.day >= end })
	}
	var c Calendar
	tomorrow := catalog.DayOf(now.UTC()) + 1
	if ahead := slices.IndexFunc(days, func(d dayTotal) bool { return d.day > tomorrow }); ahead >= 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("views from %s on are left out, since that date is in the future", days[ahead].day))
		days = days[:ahead]
	}
	for endsThinly(days) {
		last := days[len(days)-1]
		c.Notes = append(c.Notes, fmt.Sprintf("the views of %s are left out, since that day has far fewer than the days before it", last.day))
		days = days[:len(days)-1]
	}
	if len(days) == 0 {
		return c, nil
	}
	first := len(days) - 1
	for first > 0 && days[first].day-days[first-1].day <= Memory {
		first--
	}
	c.Span = Span{First: days[first].day, End: days[len(days)-1].day + 1}
	return c, nil
}

// readTotals returns each day that has a row of views, in order.
func readTotals(ctx context.Context, reader *store.Reader) ([]dayTotal, error) {
	totals := map[catalog.Day]*dayTotal{}
	err := reader.EachViews(ctx, func(_ string, rows []catalog.Views) error {
		var total *dayTotal
		for _, v := range rows {
			if total == nil || total.day != v.Day {
				if total = totals[v.Day]; total == nil {
					total = &dayTotal{day: v.Day}
					totals[v.Day] = total
				}
			}
			total.views += float64(v.Count)
			total.rows++
		}
		return nil
	})
	var days []dayTotal
	for _, day := range slices.Sorted(maps.Keys(totals)) {
		days = append(days, *totals[day])
	}
	return days, err
}

// endsThinly compares the last day with the median of the week of days before it.
// A lasting fall soon becomes that median, and is then believed.
func endsThinly(days []dayTotal) bool {
	const week, leastShareOfViews = 7, 0.2
	if len(days) < 2 {
		return false
	}
	last, before := days[len(days)-1], days[max(len(days)-1-week, 0):len(days)-1]
	if last.views < leastShareOfViews*median(before, func(d dayTotal) float64 { return d.views }) {
		return true
	}
	// After a gap, a few rows are strays however many views they claim.
	afterGap := last.day-before[len(before)-1].day > week
	return afterGap && 2*last.rows <= median(before, func(d dayTotal) float64 { return d.rows })
}

func median(days []dayTotal, figure func(dayTotal) float64) float64 {
	figures := make([]float64, len(days))
	for i, d := range days {
		figures[i] = figure(d)
	}
	slices.Sort(figures)
	return figures[(len(figures)-1)/2]
}
