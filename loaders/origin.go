package loaders

import "cmp"

// Origin says where a file has one of our columns.
type Origin struct {
	// Column is our name, such as "movieId".
	Column string `json:"column"`
	// Name is the file's own. It is empty if the file has no header.
	Name string `json:"name,omitempty"`
	// Number is the column's place in the file, from 1.
	Number int `json:"number"`
}

// describe adds to a file's summary which columns it has, and the order of its dates.
func (in *input) describe(file *File) {
	file.DateOrder = in.row.dates.usedOrder()
	for i, position := range in.row.positions {
		if position < 0 {
			continue
		}
		origin := Origin{Column: in.row.columns[i].name, Number: position + 1}
		if in.header.line > 0 {
			origin.Name = in.header.cells[position]
		}
		file.Columns = append(file.Columns, origin)
	}
}

// usedOrder returns the order in which dates were read, or "" if none had an order to tell.
func (s *dateSurvey) usedOrder() DateOrder {
	switch {
	case !s.sawEither && s.sawMonthFirst == s.sawDayFirst:
		return ""
	case s.sawMonthFirst:
		return MonthFirst
	case s.sawDayFirst:
		return DayFirst
	}
	return cmp.Or(s.given, s.inferred)
}
