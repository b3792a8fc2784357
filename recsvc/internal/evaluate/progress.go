package evaluate

// Progress is told how many of an experiment's steps are done. It may be nil.
type Progress func(done, total int)

// Tell calls p, unless it is nil.
func (p Progress) Tell(done, total int) {
	if p != nil {
		p(done, total)
	}
}
