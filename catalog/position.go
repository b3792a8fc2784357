package catalog

import (
	"fmt"
	"math"
)

// Position is a point on a plane, in metres from an origin of the operator's choice.
type Position struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Distance returns the metres to another position.
func (p Position) Distance(other Position) float64 { return math.Hypot(p.X-other.X, p.Y-other.Y) }

// Check reports a position that is not finite.
func (p Position) Check() error {
	const farthest = 1e9
	if !(p.Distance(Position{}) <= farthest) {
		return fmt.Errorf("position (%v, %v) is not within %v metres of the origin", p.X, p.Y, farthest)
	}
	return nil
}
