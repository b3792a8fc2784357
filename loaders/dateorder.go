package loaders

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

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

func (o DateOrder) describe() string {
	if o == MonthFirst {
		return "month first"
	}
	return "day first"
}

// dateSurvey finds the order of a file's dates, from those that have only one reading.
type dateSurvey struct {
	given DateOrder

	sawMonthFirst, sawDayFirst bool
	sawEither                  bool // some date could be read both ways
	settled                    bool
	// inferred is set once an ambiguous date has been read in the order of the others.
	inferred DateOrder
}

func (s *dateSurvey) observe(r *row) (enough bool) {
	for column, c := range r.columns {
		if c.dated {
			_, _ = parseMoment(r.text(column), s) // It notes the date's order. Faults show when the row is read.
		}
	}
	return s.sawMonthFirst || s.sawDayFirst
}

func (s *dateSurvey) conclude() error {
	s.settled = true
	return nil
}

// read makes a date of two numbers and a year, which are separated by mark.
// With points, as in 01.02.2024, the day comes first unless an order is given.
func (s *dateSurvey) read(date, mark string) (time.Time, error) {
	dayFirst, dayErr := parseAny([]string{"2 1 2006"}, date)
	monthFirst, monthErr := parseAny([]string{"1 2 2006"}, date)
	switch {
	case dayErr != nil && monthErr != nil:
		return time.Time{}, errNotTime
	case mark == "." && s.given != MonthFirst:
		return dayFirst, dayErr
	case dayErr != nil:
		s.sawMonthFirst = true
		return monthFirst, s.admit(MonthFirst)
	case monthErr != nil:
		s.sawDayFirst = true
		return dayFirst, s.admit(DayFirst)
	case dayFirst.Equal(monthFirst):
		return dayFirst, nil
	}
	s.sawEither = true
	switch s.order() {
	case MonthFirst:
		return monthFirst, nil
	case DayFirst:
		return dayFirst, nil
	}
	return time.Time{}, errDayOrMonth
}

// order returns the order in which to read an ambiguous date, or "" if it cannot be told.
func (s *dateSurvey) order() DateOrder {
	if s.given == "" && s.inferred == "" && s.sawMonthFirst != s.sawDayFirst {
		s.inferred = DayFirst
		if s.sawMonthFirst {
			s.inferred = MonthFirst
		}
	}
	return cmp.Or(s.given, s.inferred)
}

// admit refuses a date whose order is not the one in which ambiguous dates are read.
func (s *dateSurvey) admit(order DateOrder) error {
	switch {
	case s.given != "" && s.given != order:
		return fmt.Errorf("has the %s, but --date-order is %s", order.describe(), s.given)
	case s.inferred != "" && s.inferred != order:
		return fmt.Errorf("has the %s, but earlier dates have the %s; write them all as 2024-01-31", order.describe(), s.inferred.describe())
	}
	return nil
}

func (s *dateSurvey) notes() []string {
	if s.inferred == "" {
		return nil
	}
	return []string{"dates read with the " + s.inferred.describe() + ", since some have no other reading"}
}

// moment reads a cell that is a date, and asks for a survey if only its column can tell its order.
func (r *row) moment(column int) (time.Time, error) {
	moment, err := parseMoment(r.text(column), &r.dates)
	if errors.Is(err, errDayOrMonth) && !r.dates.settled {
		r.survey = &r.dates
	}
	return moment, err
}
