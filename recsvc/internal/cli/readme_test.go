package cli

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

// The README's table must be what its own commands print.
func TestTheREADMEsFiguresComeOutOfItsSteps(t *testing.T) {
	readme := manual(t)["README.md"]
	local := strings.NewReplacer("mydata", t.TempDir(), "ml-latest-small.zip", catalogtest.Data(t)[0])
	run := func(command string, more ...string) string {
		line := regexp.MustCompile(`(?m)^    recsvc (` + command + ` .*)`).FindStringSubmatch(readme)
		if line == nil {
			t.Fatalf("the README has no %s command", command)
		}
		args := strings.Fields(line[1])
		for i, arg := range args {
			args[i] = local.Replace(arg)
		}
		var out strings.Builder
		root := NewRoot()
		root.SetArgs(append(args, more...))
		root.SetOut(&out)
		root.SetErr(io.Discard)
		if err := root.ExecuteContext(t.Context()); err != nil {
			t.Fatalf("%s: %v", line[0], err)
		}
		return out.String()
	}
	run("import")
	printed := run("evaluate holdout", "--follow-rates", "0.2") // Each further rate is planned anew, and is not in the table.

	rows := regexp.MustCompile("(?m)^\\| `(\\w+)`[^|]*\\| (\\S+%) \\| (\\S+%) \\| (\\S+%) \\|$").FindAllStringSubmatch(readme, -1)
	if len(rows) == 0 {
		t.Fatal("the README has no table of figures")
	}
	for _, row := range rows {
		policy, plays, bytes, quality := row[1], row[2], row[3], row[4]
		if !regexp.MustCompile(policy + ` +` + plays + ` +\S+ to \S+ +` + bytes + ` +` + quality).MatchString(printed) {
			t.Errorf("the README has %q, but its commands print:\n%s", row[0], printed)
		}
	}
}
