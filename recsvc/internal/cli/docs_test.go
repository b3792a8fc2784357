package cli

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var repository = os.DirFS("../../..")

// manual returns the README and the pages of docs/, by path.
func manual(t *testing.T) map[string]string {
	t.Helper()
	paths, err := fs.Glob(repository, "docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{}
	for _, name := range append(paths, "README.md") {
		text, err := fs.ReadFile(repository, name)
		if err != nil {
			t.Fatal(err)
		}
		pages[name] = string(text)
	}
	return pages
}

// anchors returns those that GitHub gives a page's headings.
func anchors(page string) (all []string) {
	punctuation := regexp.MustCompile(`[^\pL\d _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return all
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	pages, links := manual(t), regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	for name, text := range pages {
		for _, link := range links.FindAllStringSubmatch(text, -1) {
			target := name
			if link[1] != "" {
				target = path.Join(path.Dir(name), link[1])
			}
			if _, err := fs.Stat(repository, target); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if link[2] != "" && !slices.Contains(anchors(pages[target]), link[2]) {
				t.Errorf("%s: %s has no heading #%s", name, target, link[2])
			}
		}
		if name != "README.md" && !strings.Contains(pages["README.md"], "]("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

func TestCommandsInTheDocsParse(t *testing.T) {
	checked := 0
	for name, text := range manual(t) {
		checked += checkCommandLines(t, name, text)
	}
	if checked == 0 {
		t.Error("no command was found in the docs")
	}
}

// The reference has every flag, so this finds those that another page still names after they have gone.
func TestDocsNameNoUnknownFlag(t *testing.T) {
	root := NewRoot()
	root.InitDefaultHelpFlag()
	spans := regexp.MustCompile("`--([a-z][a-z-]*)")
	for name, text := range manual(t) {
		for _, span := range spans.FindAllStringSubmatch(text, -1) {
			if !hasFlag(root, span[1]) && span[1] != configFlag && span[1] != "fill-" { // The last is the prefix of serve's fill flags.
				t.Errorf("%s: no command has the flag --%s", name, span[1])
			}
		}
	}
}

// A new subject must earn its place, so that the manual stays one that somebody can read whole.
func TestTheManualStaysShort(t *testing.T) {
	const mostPages, mostWords = 15, 28_000
	pages, words := manual(t), 0
	for _, text := range pages {
		words += len(strings.Fields(text))
	}
	if len(pages) > mostPages || words > mostWords {
		t.Errorf("the manual has %d pages and %d words, and may have %d and %d", len(pages), words, mostPages, mostWords)
	}
}
