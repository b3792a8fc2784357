//go:build !amd64

package vector

func passBelowFast([]float32, []float32, float32) (passed int) { return 0 }

func countAtLeastFast([]float32, float32) (count, done int) { return 0, 0 }

func markAtLeastFast([]uint64, []float32, float32) (done int) { return 0 }
