package dense

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

// debianPython is the one that has Debian's NumPy, whatever else is on the path.
const debianPython = "/usr/bin/python3"

// BenchmarkAgainstNumPy times the dense steps of one training, an inverse and
// a solve, for the smallest and the largest head. Both sides get the same matrices.
func BenchmarkAgainstNumPy(b *testing.B) {
	if exec.CommandContext(b.Context(), debianPython, "-c", "import numpy").Run() != nil {
		catalogtest.Missing(b, "NumPy on OpenBLAS", "python3-numpy libopenblas0-pthread")
	}
	for _, size := range []int{1024, 3072} {
		b.Run(strconv.Itoa(size), func(b *testing.B) {
			matrix, rightSide := positiveDefinite(size), random(size, size)
			arguments := []string{filepath.Join("testdata", "steps.py"), strconv.Itoa(size), save(b, matrix), save(b, rightSide)}
			var ours, theirs float64
			for b.Loop() {
				ours += timeSteps(b, matrix, rightSide)
				theirs += timeNumPy(b, arguments)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours/float64(b.N), "s/op")
			b.ReportMetric(theirs/float64(b.N), "numpy-s/op")
			b.ReportMetric(ours/theirs, "times-numpy")
		})
	}
}

func save(b *testing.B, m Matrix) (path string) {
	b.Helper()
	data, err := binary.Append(nil, binary.LittleEndian, m.data)
	if err != nil {
		b.Fatal(err)
	}
	path = filepath.Join(b.TempDir(), "matrix")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// timeSteps counts the copies too, since NumPy makes its own.
func timeSteps(b *testing.B, matrix, rightSide Matrix) (seconds float64) {
	b.Helper()
	clone := func(m Matrix) Matrix {
		m.data = slices.Clone(m.data)
		return m
	}
	start := time.Now()
	if err := Invert(clone(matrix)); err != nil {
		b.Fatal(err)
	}
	if err := Solve(clone(matrix), clone(rightSide)); err != nil {
		b.Fatal(err)
	}
	return time.Since(start).Seconds()
}

// timeNumPy drops OpenBLAS's settings, so that it chooses its own kernel and takes all cores.
func timeNumPy(b *testing.B, arguments []string) (seconds float64) {
	b.Helper()
	python := exec.CommandContext(b.Context(), debianPython, arguments...)
	python.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OPENBLAS_") || strings.HasPrefix(setting, "OMP_")
	})
	output, err := python.CombinedOutput()
	if err == nil {
		seconds, err = strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
	}
	if err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return seconds
}
