package outlook

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// ErrNoViews is for the callers that can do nothing without views.
var ErrNoViews = errors.New("the store holds no views: import views.csv or access logs with `recsvc import`")

// Span is the days from First up to but not including End.
type Span struct{ First, End catalog.Day }

// Days counts the days.
func (s Span) Days() int { return int(s.End - s.First) }

// last returns the end of the span, at most so many days long.
func (s Span) last(days int) Span { return Span{s.End - catalog.Day(min(days, s.Days())), s.End} }

// Recent returns the last so many days of the store's [Calendar], or fewer if
// its views begin later. It is empty if there are none.
func Recent(ctx context.Context, reader *store.Reader, days int) (Span, error) {
	calendar, err := ReadCalendar(ctx, reader, time.Now())
	return calendar.Span.last(days), err
}

// CheckDays reports a number of days that cannot be tested or replayed.
func CheckDays(days int) error {
	const most = 366
	if days < 1 || days > most {
		return fmt.Errorf("days %d is not between 1 and %d", days, most)
	}
	return nil
}
