//go:build !amd64

package vector

func addScaledFast([]float32, float32, []float32) (done int) { return 0 }

func addLimitedFast([]float32, float32, float32, []float32) (done int) { return 0 }

func highestFast([]float32) (highest float32, done int) { return 0, 0 }

func addPackedFast(*Columns, float32, []uint32, []uint32) (done int) { return 0 }

func widenLimitedFast([]float64, float32, float32, float32, []float32) (done int) { return 0 }

func narrowFast([]float32, []float64) (done int) { return 0 }

func rampFast([]float64, float64, float64, float64, []float64) (done int) { return 0 }
