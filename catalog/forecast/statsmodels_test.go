package forecast

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

const statsmodels = `
import json, sys, warnings
import numpy as np
from statsmodels.tsa.api import VAR, AutoReg, SimpleExpSmoothing
warnings.simplefilter("ignore")
answers = []
for case in json.load(sys.stdin):
    y = np.array(case["regions"], float)
    models = [SimpleExpSmoothing(s, initialization_method="known", initial_level=s[0]) for s in y]
    smoothed = [m.fit(smoothing_level=case["alpha"], optimized=False).forecast(1)[0] for m in models]
    model = SimpleExpSmoothing(y[0], initialization_method="estimated")
    with model.fix_params({"initial_level": y[0][0]}):  # Even a "known" start would be fitted.
        fitted = model.fit()
    assert fitted.params["initial_level"] == y[0][0]
    answers.append({
        "smoothed": smoothed,
        "squares": fitted.sse,
        "regressed": list(VAR(y.T).fit(1).forecast(y.T[-1:], 1)[0] if len(y) > 1 else AutoReg(y[0], 1).fit().forecast(1)),
    })
json.dump(answers, sys.stdout)
`

type question struct {
	Alpha   float64     `json:"alpha"`
	Regions [][]float64 `json:"regions"`
}

type answer struct {
	Smoothed, Regressed []float64
	Squares             float64
}

func askStatsmodels(t *testing.T, questions []question) (answers []answer) {
	t.Helper()
	const python = "/usr/bin/python3"
	if exec.CommandContext(t.Context(), python, "-c", "import statsmodels").Run() != nil {
		catalogtest.Missing(t, "statsmodels", "python3-statsmodels")
	}
	input, err := json.Marshal(questions)
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), python, "-c", statsmodels)
	cmd.Stdin, cmd.Stderr, cmd.Env = bytes.NewReader(input), os.Stderr, append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	output, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(output, &answers); err != nil || len(answers) != len(questions) {
		t.Fatalf("%d answers to %d questions: %v", len(answers), len(questions), err)
	}
	return answers
}

func TestAgreesWithStatsmodels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	questions := make([]question, 60)
	for i := range questions {
		questions[i] = question{1 - random.Float64(), drifting(random, 1+i%6, 12+random.IntN(19), math.Pow10(1+i%5))}
	}
	worst := 0.0
	for i, want := range askStatsmodels(t, questions) {
		q := questions[i]
		for method, want := range map[Method][]float64{SES: want.Smoothed, VAR: want.Regressed} {
			for r, got := range next(t, Options{method, q.Alpha}, q.Regions...) {
				off := math.Abs(got - max(want[r], 0))
				if worst = max(worst, off); !(off <= 1e-6) {
					t.Errorf("case %d, region %d: %s gives %v, and statsmodels %v", i, r, method, got, want[r])
				}
			}
		}
		if got := fitAlpha(q.Regions[0]).squares; got > want.Squares*(1+1e-9) {
			t.Errorf("case %d: the fitted alpha leaves squares of %v, and that of statsmodels %v", i, got, want.Squares)
		}
	}
	t.Logf("largest difference: %.1e views", worst)
}
