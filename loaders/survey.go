package loaders

import "errors"

// maxHeldFaults bounds the rows that a survey holds although they cannot be cut into cells.
const maxHeldFaults = 100_000

// A survey answers a question that one cell cannot, such as the scale of a rating,
// from the rest of its column. A parser asks for one by setting [row.survey].
// So a file that raises no question is read straight through, and no file is read twice.
type survey interface {
	// observe looks at a row, and reports whether it has seen enough.
	observe(r *row) (enough bool)
	// conclude settles the answer. An error ends the load.
	conclude() error
}

// lookAhead shows a survey the current row and those after it. It holds them
// back meanwhile, and the table then yields them again.
func (in *input) lookAhead(s survey) error {
	ahead := &replay{input: in, rest: in.table}
	in.spools = append(in.spools, &ahead.spool)
	r := &in.row
	for cells, err := r.cells, error(nil); ; cells, err = in.nextCells() {
		if err != nil && !errors.As(err, new(rowError)) {
			ahead.end = err
			break
		}
		if err := ahead.hold(cells, err); err != nil {
			return err
		}
		enough := err == nil && r.set(cells) && r.err == nil && s.observe(r)
		if enough || ahead.full() {
			break
		}
	}
	in.table = ahead
	r.survey = nil
	return s.conclude()
}

// replay yields the rows that were held back, and then the rest of the table.
type replay struct {
	input   *input
	spool   spool
	faults  []error // of the held rows that are marked faulty, in order
	end     error   // what ended the table, if the survey got that far
	rest    rowSource
	line    int
	drained bool
}

func (p *replay) hold(cells []string, fault error) error {
	if fault != nil {
		p.faults = append(p.faults, fault)
	}
	return p.spool.add(heldRow{line: p.rest.position(), faulty: fault != nil, cells: cells})
}

func (p *replay) full() bool {
	return len(p.faults) >= maxHeldFaults || p.spool.size >= maxSpoolBytes
}

func (p *replay) next() ([]string, error) {
	if p.spool.rows == 0 {
		p.drained = true
		if p.end != nil {
			return nil, p.end
		}
		if p.input.table == rowSource(p) {
			p.input.table = p.rest // The remaining rows need no detour.
		}
		return p.rest.next()
	}
	held, err := p.spool.take(p.input.ctx)
	p.line = held.line
	if held.faulty {
		err, p.faults = p.faults[0], p.faults[1:]
	}
	return held.cells, err
}

func (p *replay) position() int {
	if p.drained {
		return p.rest.position()
	}
	return p.line
}
