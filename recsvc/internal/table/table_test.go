package table_test

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func TestWriteText(t *testing.T) {
	for name, test := range map[string]struct {
		table table.Table
		want  string
	}{
		"empty":       {},
		"header only": {table.Table{Columns: []string{"a", "b"}}, "a  b\n"},
		"numbers to the right": {
			table.Table{
				Columns: []string{"policy", "hit rate", "cache", "note"},
				Rows:    [][]string{{"ravir", "81.5%", "1.5TB", "7"}, {"two-step", "-", "50GB", "seven"}},
			},
			"policy    hit rate  cache  note\n" +
				"ravir        81.5%  1.5TB  7\n" +
				"two-step         -   50GB  seven\n",
		},
		"wide and combining characters": {
			table.Table{Rows: [][]string{{"千と", "x"}, {"e\u0301", "y"}}},
			"千と  x\ne\u0301     y\n",
		},
		"ragged rows": {
			table.Table{Columns: []string{"a", "b"}, Rows: [][]string{{"x"}, {"x", "y", "z"}}},
			"a  b\nx\nx  y  z\n",
		},
		"control characters": {
			table.Table{Columns: []string{"a\tb"}, Rows: [][]string{{"\x1b[2J\r\n\u009b\u202e\xff"}}},
			`a\tb` + "\n" + `\x1b[2J\r\n\u009b\u202e\xff` + "\n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			var got strings.Builder
			if err := test.table.WriteText(&got); err != nil || got.String() != test.want {
				t.Errorf("got %v and\n%s\nwant\n%s", err, &got, test.want)
			}
		})
	}
}

func TestTextOfAnyCellIsOnePlainLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var rows table.Table
		rows.Add(string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")), rapid.String().Draw(t, "text"))
		var got strings.Builder
		err := rows.WriteText(&got)
		line := strings.TrimSuffix(got.String(), "\n")
		if err != nil || !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) {
			t.Fatalf("got %q, %v", line, err)
		}
	})
}

func TestSafeCell(t *testing.T) {
	for _, cell := range []string{"", "'", "-0.5", "+3", "-1e-9", "-.5", "a=b", "'Til Dawn"} {
		if got := table.SafeCell(cell); got != cell {
			t.Errorf("SafeCell(%q) = %q, want it unchanged", cell, got)
		}
	}
	for _, cell := range []string{"=1+1", "+A1", "-", "-1+1", "-Inf", "-1\n", "@A1", "\t1", "\r1", "'=1", "''-0.5"} {
		if got := table.SafeCell(cell); got != "'"+cell {
			t.Errorf("SafeCell(%q) = %q, want an apostrophe before it", cell, got)
		}
	}
}

func TestCSVIsReversible(t *testing.T) {
	guarded := regexp.MustCompile(`^'('*[-=+@\t\r])`)
	cell := rapid.StringOfN(rapid.SampledFrom([]rune("'=+-@\t\r1.a,\" ")), 0, 5, -1)
	rapid.Check(t, func(t *rapid.T) {
		row := rapid.SliceOfN(cell, 2, 4).Draw(t, "row")
		var file strings.Builder
		if err := (&table.Table{Columns: row, Rows: [][]string{row}}).WriteCSV(&file); err != nil {
			t.Fatal(err)
		}
		lines, err := csv.NewReader(strings.NewReader(file.String())).ReadAll()
		if err != nil || len(lines) != 2 {
			t.Fatalf("read %q, %v", lines, err)
		}
		for _, line := range lines {
			for i := range line {
				if strings.HasPrefix(line[i], "=") {
					t.Fatalf("%q is a formula", line[i])
				}
				line[i] = guarded.ReplaceAllString(line[i], "$1")
			}
			if !slices.Equal(line, row) {
				t.Fatalf("read %q, want %q", line, row)
			}
		}
	})
}

func TestWriteErrorsAreReturned(t *testing.T) {
	reader, writer := io.Pipe()
	_ = reader.Close()
	rows := table.Table{Columns: []string{"a"}}
	for _, err := range []error{rows.WriteText(writer), rows.WriteCSV(writer)} {
		if !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("got %v, want the writer's error", err)
		}
	}
}
