package vector

func passBelowFast(values, scales []float32, least float32) (passed int) {
	if count := wholeRegisters(values); count > 0 {
		return passBelowAVX2(&values[0], &scales[0], count, least)
	}
	return 0
}

func countAtLeastFast(values []float32, least float32) (count, done int) {
	if done = wholeRegisters(values); done > 0 {
		count = countAtLeastAVX2(&values[0], done, least)
	}
	return count, done
}

func markAtLeastFast(marks []uint64, values []float32, least float32) (done int) {
	if done = wholeRegisters(values); done > 0 {
		markAtLeastAVX2(&marks[0], &values[0], done, least)
	}
	return done
}

//go:noescape
func markAtLeastAVX2(marks *uint64, values *float32, count int, least float32)

//go:noescape
func passBelowAVX2(values, scales *float32, count int, least float32) int

//go:noescape
func countAtLeastAVX2(values *float32, count int, least float32) int
