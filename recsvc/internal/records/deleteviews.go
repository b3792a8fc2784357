package records

import (
	"cmp"
	"context"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// ViewsQuery names rows of views as a request or a command does. An empty field is not given.
type ViewsQuery struct {
	Title string
	// Date is one day. From and To are the first and the last of several.
	Date, From, To string
}

// Deleted counts the rows that were deleted.
type Deleted struct {
	Rows int `json:"deleted"`
}

// DeleteViews removes the rows that match all of the query. The next refresh goes without them.
func (rs Records) DeleteViews(ctx context.Context, tenant string, query ViewsQuery) (Deleted, error) {
	selection, err := query.Selection()
	if err != nil {
		return Deleted{}, err
	}
	outcome, err := rs.service.Apply(ctx, store.Change{DeleteViews: &selection, Tenant: tenant})
	return Deleted{Rows: outcome.ViewsDeleted}, err
}

// Selection checks the query. It refuses an empty one, so that no slip deletes every row.
func (q ViewsQuery) Selection() (store.ViewsSelection, error) {
	selection := store.ViewsSelection{TitleID: q.Title}
	if q == (ViewsQuery{}) {
		return selection, refusal.Invalid("title", "or a date is required, to say which views are meant")
	}
	if q.Date != "" && (q.From != "" || q.To != "") {
		return selection, refusal.Invalid("date", "names one day, and cannot go with from or to")
	}
	if q.Title != "" {
		if err := refusal.CheckID("title", q.Title); err != nil {
			return selection, err
		}
	}
	date, badDate := parseDay("date", q.Date)
	from, badFrom := parseDay("from", q.From)
	to, badTo := parseDay("to", q.To)
	if err := cmp.Or(badDate, badFrom, badTo); err != nil {
		return selection, err
	}
	if to != 0 && to < from {
		return selection, refusal.Invalid("to", "%s is before the first day, %s", to, from)
	}
	selection.From = cmp.Or(date, from)
	selection.To = cmp.Or(date, to)
	return selection, nil
}

// parseDay returns 0 for an empty text.
func parseDay(field, text string) (day catalog.Day, err error) {
	if text == "" {
		return 0, nil
	}
	if err := day.UnmarshalText([]byte(text)); err != nil {
		return 0, refusal.Invalid(field, "%.64q is not a date such as 2024-12-31", text)
	}
	if day <= 0 {
		return 0, refusal.Invalid(field, "%s is not after %s", day, catalog.Day(0))
	}
	return day, nil
}
