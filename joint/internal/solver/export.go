package solver

import (
	"bufio"
	"fmt"
	"io"
)

// WriteLP writes the problem as a mixed-integer program in CPLEX LP format, with
// the objective divided by scale. Item v is the binary variable xv, and describe
// gives a comment for it. Variable yu counts viewer u's covered offers, and ze
// says whether offer e, if it has several items, is covered.
func (p *Problem) WriteLP(out io.Writer, scale float64, describe func(item int) string) error {
	// Sizes are in units of the largest item, which keeps MIP solvers' tolerances meaningful.
	unit := 1.0
	for _, item := range p.Items {
		unit = max(unit, float64(item.Size))
	}
	w := bufio.NewWriter(out) // It keeps its first error for Flush.
	for v := range p.Items {
		fmt.Fprintf(w, "\\ x%d: %s\n", v, describe(v))
	}

	fmt.Fprintf(w, "Maximize\n objective: %v one\n", p.Base/scale)
	for v, item := range p.Items {
		fmt.Fprintf(w, "  + %v x%d\n", item.Value/scale, v)
	}
	for u, viewer := range p.Viewers {
		fmt.Fprintf(w, "  + %v y%d\n", viewer.Weight/scale, u)
	}

	fmt.Fprintln(w, "Subject To")
	for bin, capacity := range p.Capacity {
		fmt.Fprintf(w, " capacity%d: 0 one\n", bin)
		for v, item := range p.Items {
			if int(item.Bin) == bin {
				fmt.Fprintf(w, "  + %v x%d\n", float64(item.Size)/unit, v)
			}
		}
		fmt.Fprintf(w, "  <= %v\n", float64(capacity)/unit)
	}
	for u, viewer := range p.Viewers {
		fmt.Fprintf(w, " viewer%d: y%d\n", u, u)
		for _, span := range viewer.Window {
			for e := span.First; e < span.End; e++ {
				if offer := p.Offers[e]; length(offer) == 1 {
					fmt.Fprintf(w, "  - x%d\n", offer.First)
				} else {
					fmt.Fprintf(w, "  - z%d\n", e)
				}
			}
		}
		fmt.Fprintln(w, "  <= 0")
	}
	var shared []int
	for e, audience := range p.audiences() {
		if offer := p.Offers[e]; audience > 0 && length(offer) > 1 {
			shared = append(shared, e)
			fmt.Fprintf(w, " offer%d: z%d", e, e)
			for v := offer.First; v < offer.End; v++ {
				fmt.Fprintf(w, " - x%d", v)
			}
			fmt.Fprintln(w, " <= 0")
		}
	}

	fmt.Fprintln(w, "Bounds\n one = 1")
	for u, viewer := range p.Viewers {
		fmt.Fprintf(w, " y%d <= %d\n", u, viewer.Need)
	}
	for _, e := range shared {
		fmt.Fprintf(w, " z%d <= 1\n", e)
	}
	fmt.Fprintln(w, "Binaries")
	for v := range p.Items {
		fmt.Fprintf(w, " x%d\n", v)
	}
	fmt.Fprintln(w, "End")
	return w.Flush()
}
