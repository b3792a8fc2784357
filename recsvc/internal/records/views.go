package records

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// MaxViews is the most rows of views that a request may bring.
const MaxViews = 10_000

// NewViews is a row of views as a request gives it.
type NewViews struct {
	TitleID string      `json:"title_id"`
	Day     catalog.Day `json:"date"`
	Region  string      `json:"region"`
	// Count is required.
	Count      *int64             `json:"views"`
	Resolution catalog.Resolution `json:"resolution"`
}

// AddViews stores all of the rows or none, as an import does. The next refresh uses them.
func (rs Records) AddViews(ctx context.Context, tenant string, given []NewViews) (store.Count, error) {
	today := catalog.DayOf(time.Now().UTC())
	views := make([]catalog.Views, len(given))
	for i, v := range given {
		var err error
		if views[i], err = v.complete(today); err != nil {
			return store.Count{}, invalidRecord(fmt.Sprintf("[%d].", i), err)
		}
		if covered, err := rs.findsTitle(ctx, rs.covers, tenant, v.TitleID); err != nil || !covered {
			return store.Count{}, cmp.Or(err, refusal.Invalid(fmt.Sprintf("[%d].title_id", i), "%q is not in the catalog", v.TitleID))
		}
	}
	outcome, err := rs.service.Apply(ctx, store.Change{AddViews: views})
	if errors.Is(err, store.ErrTooManyViews) {
		err = refusal.Invalid("body", "is refused: %v", err)
	}
	return outcome.Views, err
}

// complete checks a row. An error begins with the field's name.
func (v NewViews) complete(today catalog.Day) (catalog.Views, error) {
	if v.Count == nil {
		return catalog.Views{}, errors.New("views is required: a whole number, 0 or more")
	}
	if v.Day > today+1 { // It is tomorrow already east of Greenwich.
		return catalog.Views{}, fmt.Errorf("date %s is more than a day ahead; today is %s", v.Day, today)
	}
	views := catalog.Views{TitleID: v.TitleID, Day: v.Day, Region: v.Region, Count: *v.Count, Resolution: v.Resolution}
	return views, views.Check()
}
