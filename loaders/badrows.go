package loaders

import (
	"errors"
	"fmt"
	"slices"
)

// maxBadRows is how many bad rows an error lists.
const maxBadRows = 5

// BadRow is a row that could not be read.
type BadRow struct {
	Path  string
	Line  int
	Cause error
	// Cells holds the whole line as one cell if its quotes are at fault.
	Cells []string
}

// badRow deals with the latest row, and returns an error if the load is to end.
func (in *input) badRow(cells []string, cause error) error {
	if in.skipBad != nil {
		in.rejected++
		return in.skipBad(BadRow{Path: in.path, Line: in.table.position(), Cause: cause, Cells: slices.Clone(cells)})
	}
	if len(in.faults) == maxBadRows {
		return in.failure(fmt.Errorf("%s: more rows are bad, from line %d on", in.path, in.table.position()))
	}
	in.faults = append(in.faults, at(in.path, lineError{in.table.position(), cause}))
	if isQuoteFault(cause) { // What follows may be the rest of that cell, and no rows.
		return in.failure(nil)
	}
	return nil
}

// failure lists the bad rows so far and then last, a line each. It is nil if there are none.
func (in *input) failure(last error) error { return errors.Join(append(in.faults, last)...) }

// quotesRunOn reports that the search for closing quotes has gone over the text many times.
// Each skipped line may start a search of 1 MiB, so a small file could otherwise take hours.
func (in *input) quotesRunOn() bool {
	const passes, allowance = 4, 8 * maxLineBytes
	return in.split.searched > passes*in.text.size+allowance
}

func isQuoteFault(err error) bool {
	return errors.Is(err, errOpenQuote) || errors.Is(err, errLongQuote) || errors.Is(err, errAfterQuote)
}
