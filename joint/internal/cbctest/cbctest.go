// Package cbctest gives tests an independent answer from CBC, the COIN-OR solver.
package cbctest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

// Optimum solves a program in LP format, and fails the test unless CBC calls the
// answer optimal. Options, such as "ratioGap", "0.001", go to CBC.
func Optimum(t testing.TB, lp []byte, options ...string) float64 {
	t.Helper()
	cbc, dir := catalogtest.Program(t, "cbc", "coinor-cbc"), t.TempDir()
	problem, solution := filepath.Join(dir, "problem.lp"), filepath.Join(dir, "solution")
	if err := os.WriteFile(problem, lp, 0o600); err != nil {
		t.Fatal(err)
	}
	args := append(append([]string{problem}, options...), "solve", "solution", solution)
	log, err := exec.CommandContext(t.Context(), cbc, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("cbc: %v\n%s", err, log)
	}
	text, err := os.ReadFile(solution)
	if err != nil {
		t.Fatalf("cbc wrote no solution: %v\n%s", err, log)
	}
	verdict, _, _ := strings.Cut(string(text), "\n")
	_, number, _ := strings.Cut(verdict, "objective value")
	optimum, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !strings.HasPrefix(verdict, "Optimal") {
		t.Fatalf("cbc says %q\n%s", verdict, log)
	}
	return optimum
}
