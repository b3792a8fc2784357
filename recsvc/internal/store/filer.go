package store

import "sync"

// A filer has records filed a batch at a time by another goroutine, while the caller reads on.
type filer[Record any] struct {
	arrived, filed []Record
	filing         sync.WaitGroup
}

// A cabinet is where records are filed. Only one goroutine calls it at a time.
type cabinet[Record any] interface{ file(Record) }

func (f *filer[Record]) add(r Record, to cabinet[Record]) {
	if f.arrived = append(f.arrived, r); len(f.arrived) == batchRows {
		f.handOver(to)
	}
}

func (f *filer[Record]) handOver(to cabinet[Record]) {
	f.filing.Wait()
	f.arrived, f.filed = f.filed[:0], f.arrived
	f.filing.Go(func() {
		for _, r := range f.filed {
			to.file(r)
		}
	})
}

// finish returns once every record is filed.
func (f *filer[Record]) finish(to cabinet[Record]) {
	f.handOver(to)
	f.filing.Wait()
	f.arrived, f.filed = nil, nil
}
