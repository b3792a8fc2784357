package loaders

import "fmt"

// DateOrder says how a date such as 7/9/2024 is read. The empty order is
// inferred from the whole column.
type DateOrder string

// The orders of dates.
const (
	MonthFirst DateOrder = "mdy"
	DayFirst   DateOrder = "dmy"
)

// Check returns an error unless the order is known or empty.
func (o DateOrder) Check() error {
	switch o {
	case "", MonthFirst, DayFirst:
		return nil
	}
	return fmt.Errorf("the date order %s is unknown; use mdy or dmy", quote(string(o)))
}
