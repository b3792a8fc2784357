package cli

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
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

// A flag counts as documented if some code span begins with it.
func TestDocsNameEveryFlagAndNoOther(t *testing.T) {
	root, documented := NewRoot(), map[string]bool{}
	root.InitDefaultHelpFlag()
	spans := regexp.MustCompile("`--([a-z][a-z-]*)")
	for name, text := range manual(t) {
		for _, span := range spans.FindAllStringSubmatch(text, -1) {
			if documented[span[1]] = true; !hasFlag(root, span[1]) && span[1] != configFlag {
				t.Errorf("%s: no command has the flag --%s", name, span[1])
			}
		}
	}
	for cmd := range commands(root) {
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			// The fill's flags are documented once, and serve has them with a prefix.
			if !documented[flag.Name] && !documented[strings.TrimPrefix(flag.Name, "fill-")] && !flag.Hidden && flag.Name != "help" {
				t.Errorf("no page has --%s of %s", flag.Name, cmd.CommandPath())
			}
		})
	}
}
