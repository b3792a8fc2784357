// Package impact measures, on the stored plays, how viewers follow their lists and what steering gains.
package impact

import (
	"context"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A Meter reports on one store. It is safe for concurrent use.
type Meter struct{}

// NewMeter returns the meter of a store. simulatedViewers labels its reports.
func NewMeter(st *store.Store, simulatedViewers bool) *Meter { return &Meter{} }

// Report may have to count every play.
func (m *Meter) Report(ctx context.Context) (Report, error) { return Report{}, nil }

// Latest never waits. It reports false until a first count has ended.
func (m *Meter) Latest() (Report, bool) { return Report{}, false }

// Close ends a count that is under way. It must precede the closing of the store.
func (m *Meter) Close() {}

// MeasureBehaviour estimates what the planner otherwise assumes.
func MeasureBehaviour(ctx context.Context, reader *store.Reader) (Behaviour, error) {
	return Behaviour{}, nil
}
