package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

const rejectsHeader = "file,line,cause,cells\n"

// rejects is the file of the rows that an import skipped.
type rejects struct {
	*draft
	out  *csv.Writer
	rows int
}

func newRejects(path string) (*rejects, error) {
	if holdsOtherData(path) {
		return nil, fmt.Errorf("%s exists and is not a list of rejected rows; give --rejects another file", path)
	}
	d, err := newDraft(path)
	if err != nil {
		return nil, err
	}
	_, _ = d.WriteString(rejectsHeader) // A buffered writer reports its error again at the end.
	return &rejects{draft: d, out: csv.NewWriter(d)}, nil
}

// holdsOtherData keeps a slip such as "--rejects ratings.csv" from replacing an input.
func holdsOtherData(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer func() { _ = file.Close() }() // It was only read.
	head, _ := io.ReadAll(io.LimitReader(file, int64(len(rejectsHeader))))
	return string(head) != rejectsHeader
}

func (r *rejects) add(row loaders.BadRow) error {
	cells := append([]string{row.Path, strconv.Itoa(row.Line), row.Cause.Error()}, row.Cells...)
	for i, cell := range cells {
		cells[i] = table.SafeCell(cell)
	}
	r.rows++
	return r.out.Write(cells)
}

// keep gives the file its name, if it has rows.
func (r *rejects) keep() error {
	if r.rows == 0 {
		return nil
	}
	r.out.Flush()
	return errors.Join(r.out.Error(), r.commit())
}
