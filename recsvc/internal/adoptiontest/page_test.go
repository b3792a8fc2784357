package adoptiontest

import (
	"os"
	"strings"
	"testing"
)

// A step is a command to run, or a file to write.
type step struct {
	// file is empty for a command.
	file, text string
}

// A section is the part of the page under one heading.
type section struct {
	text string
	// undo has the steps that follow the words "To undo", and steps those before.
	steps, undo script
}

// A script is the steps that have not been taken yet.
type script []step

func readPage(t *testing.T) string {
	page, err := os.ReadFile("../../../docs/adopting.md")
	check(t, err)
	return string(page)
}

// findSection returns the section whose heading begins with these words.
func findSection(t *testing.T, page, heading string) *section {
	t.Helper()
	_, text, found := strings.Cut(page, "# "+heading)
	if !found {
		t.Fatalf("the page has no heading %q", heading)
	}
	text, _, _ = strings.Cut(text, "\n## ")
	forward, back, _ := strings.Cut(text, "**To undo**")
	return &section{text: text, steps: parseSteps(forward), undo: parseSteps(back)}
}

// parseSteps takes a fenced block for a file, which the comment in its first line names.
// An indented line is a command, which lines that are indented further continue.
func parseSteps(text string) (steps script) {
	for i, part := range strings.Split(text, "```") {
		if fenced := i%2 == 1; fenced {
			_, content, _ := strings.Cut(part, "\n")
			comment, _, _ := strings.Cut(content, "\n")
			steps = append(steps, step{file: strings.TrimPrefix(comment, "# "), text: content})
			continue
		}
		for line := range strings.Lines(part) {
			command, indented := strings.CutPrefix(line, "    ")
			switch {
			case indented && strings.HasPrefix(command, " "):
				steps[len(steps)-1].text += command
			case indented:
				steps = append(steps, step{text: command})
			}
		}
	}
	return steps
}
