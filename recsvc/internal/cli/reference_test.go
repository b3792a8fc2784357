package cli

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/recsvc/internal/api"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var updateReference = flag.Bool("update", false, "write docs/reference.md from the code")

const (
	referencePath  = "../../../docs/reference.md"
	writeReference = "go test ./recsvc/internal/cli -run TestReference -update"
)

const referenceIntroduction = `# Reference

This page is generated from the code. To write it again, run:

    ` + writeReference + `

[Commands](commands.md) and [HTTP API](api.md) show these in use. ` + "`recsvc COMMAND --help` and `/openapi.json`" + ` say more about each entry.
A flag is shown with its default, or with the kind of its value in angle brackets if the default is 0 or unset. A flag marked † is read only from the command line.
`

func TestReferenceIsUpToDate(t *testing.T) {
	var page strings.Builder
	page.WriteString(referenceIntroduction)
	writeCommands(t, &page)
	writeRoutes(t, &page)
	if *updateReference {
		if err := os.WriteFile(referencePath, []byte(page.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(referencePath)
	if err != nil {
		t.Fatal(err)
	}
	if string(stored) != page.String() {
		t.Errorf("docs/reference.md is out of date; write it again with\n\t%s", writeReference)
	}
}

// synopsis returns what a description says before its first semicolon. The reference has only that,
// so every description of a flag, a route or a parameter begins with a clause that can stand alone.
func synopsis(description string) string {
	clause, _, _ := strings.Cut(description, "; ")
	return clause
}

// A flagGroup is a set of flags that the reference lists once, as the command owner has them.
type flagGroup struct{ heading, owner, flags string }

var flagGroups = []flagGroup{
	{"Data", "import", "data server key"},
	{"JSON", "import", "json"},
	{"Reading", "import", "column header rating-scale date-order"},
	{"Planning", "refresh", "capacity tolerance policy holdback fill-budget placement allocation forecast-method forecast-alpha time-limit"},
	{"Scoring", "refresh", "model include-seen next-episodes"},
	{"Tuning", "refresh", "count position-decay default-recommendation-weight default-max-resolution resolution-weight codecs bitrates lower-rung gap effort seed"},
	{"Filling", "fill", "site parallel bandwidth between header retries stall-timeout touch-after cache-status-header slice-size"},
	{"Listening", "serve", "listen public-url recommend-key read-key write-key admin-key cors-origin rate-limit tls-cert tls-key"},
	{"Logging", "serve", "log-format log-level"},
	{"NATS", "serve", "nats nats-name nats-creds nats-ca nats-cert nats-key nats-replicas"},
	{"Reports", "evaluate sweep", "report charts csv"},
}

// flagLines returns the entry of each of a command's own flags that has the prefix, by its name without the prefix.
func flagLines(cmd *cobra.Command, prefix string) map[string]string {
	lines := map[string]string{}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if name, ok := strings.CutPrefix(f.Name, prefix); ok && !f.Hidden {
			lines[name] = flagLine(name, f)
		}
	})
	return lines
}

func flagLine(name string, f *pflag.Flag) string {
	kind, usage := pflag.UnquoteUsage(f)
	entry := "`--" + name
	if !slices.Contains([]string{"", "0", "false", "[]"}, f.DefValue) {
		entry += "=" + f.DefValue
	} else if kind != "" {
		entry += "=<" + kind + ">"
	}
	entry += "`"
	if f.Shorthand != "" {
		entry += ", `-" + f.Shorthand + "`"
	}
	if f.Annotations[onlyAsFlag] != nil {
		entry += "†"
	}
	return fmt.Sprintf("- %s: %s\n", entry, synopsis(usage))
}

// lines returns the entries of the group's flags among a command's, with an empty one for each that is missing.
func (g flagGroup) lines(cmd *cobra.Command, prefix string) (lines []string) {
	all := flagLines(cmd, prefix)
	for name := range strings.FieldsSeq(g.flags) {
		lines = append(lines, all[name])
	}
	return lines
}

func writeCommands(t *testing.T, page *strings.Builder) {
	root, shared := NewRoot(), map[flagGroup][]string{}
	for _, group := range flagGroups {
		owner, _, err := root.Find(strings.Fields(group.owner))
		if shared[group] = group.lines(owner, ""); err != nil || slices.Contains(shared[group], "") {
			t.Fatalf("recsvc %s lacks some of the flags %s", group.owner, group.flags)
		}
	}
	fmt.Fprintf(page, "\n## Commands\n\nEvery command takes:\n\n%s", flagLines(root, "")[configFlag])
	for _, cmd := range root.Commands() {
		writeCommand(page, cmd, shared)
	}
	page.WriteString("\n## Shared flags\n")
	for _, group := range flagGroups {
		fmt.Fprintf(page, "\n### %s\n\n%s", group.heading, strings.Join(shared[group], ""))
	}
	page.WriteString("\n### Choices\n\n")
	for _, c := range choices {
		fmt.Fprintf(page, "- %s: `%s`\n", c.heading, strings.Join(c.names(), "`, `"))
	}
}

// writeCommand writes a command and those below it. One that only holds others has no entry of its own.
func writeCommand(page *strings.Builder, cmd *cobra.Command, shared map[flagGroup][]string) {
	own := flagLines(cmd, "")
	delete(own, configFlag)
	name := strings.TrimPrefix(cmd.Parent().CommandPath()+" "+cmd.Use, "recsvc ")
	if cmd.Name() == "completion" { // Its commands differ only in the shell.
		var shells []string
		for _, shell := range cmd.Commands() {
			shells = append(shells, shell.Name())
		}
		fmt.Fprintf(page, "\n### %s %s\n\n%s.\n\n", name, strings.Join(shells, "|"), cmd.Short)
		page.WriteString(flagLines(cmd.Commands()[0], "")["no-descriptions"])
		return
	}
	if len(own) > 0 || !cmd.HasSubCommands() {
		fmt.Fprintf(page, "\n### %s\n\n%s.", name, cmd.Short)
		if links := takeSharedFlags(cmd, own, shared); len(links) > 0 {
			fmt.Fprintf(page, " Shares: %s.", strings.Join(links, ", "))
		}
		page.WriteString("\n")
		if len(own) > 0 {
			page.WriteString("\n")
		}
		for _, name := range slices.Sorted(maps.Keys(own)) {
			page.WriteString(own[name])
		}
	}
	for _, sub := range cmd.Commands() {
		writeCommand(page, sub, shared)
	}
}

// takeSharedFlags removes from own each group that the command has whole and unchanged, and returns links to those groups.
func takeSharedFlags(cmd *cobra.Command, own map[string]string, shared map[flagGroup][]string) (links []string) {
	for _, group := range flagGroups {
		for _, prefix := range []string{"", group.owner + "-"} {
			if !slices.Equal(group.lines(cmd, prefix), shared[group]) {
				continue
			}
			for name := range strings.FieldsSeq(group.flags) {
				delete(own, prefix+name)
			}
			link := fmt.Sprintf("[%s](#%s)", group.heading, strings.ToLower(group.heading))
			if prefix != "" {
				link += " with the prefix `--" + prefix + "`"
			}
			links = append(links, link)
		}
	}
	return links
}

// servedDescription returns what a server answers to GET /openapi.json.
func servedDescription(t *testing.T) *openapi3.T {
	s, err := store.Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }() // Nothing was written.
	log := slog.New(slog.DiscardHandler)
	service, err := app.New(s, app.Options{Log: log})
	if err != nil {
		t.Fatal(err)
	}
	defer service.Close()
	answer := httptest.NewRecorder()
	api.New(service, log, api.Access{}).ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "http://localhost/openapi.json", nil))
	var description openapi3.T
	if err := json.Unmarshal(answer.Body.Bytes(), &description); err != nil || description.Paths.Len() == 0 {
		t.Fatalf("/openapi.json answered %.200s: %v", answer.Body, err)
	}
	return &description
}

// A describedRoute is what the reference says of a route.
type describedRoute struct {
	method, path, summary, access string
	parameters                    []describedParameter
}

type describedParameter struct {
	name, meaning string
	required      bool
}

func (p describedParameter) String() string {
	if p.required {
		return fmt.Sprintf("- `%s` (required): %s\n", p.name, p.meaning)
	}
	return fmt.Sprintf("- `%s`: %s\n", p.name, p.meaning)
}

func describedRoutes(t *testing.T) (routes []describedRoute) {
	for path, item := range servedDescription(t).Paths.Map() {
		for method, operation := range item.Operations() {
			route := describedRoute{method: method, path: path, summary: synopsis(operation.Summary), access: fmt.Sprint(operation.Extensions["x-access"])}
			for _, p := range operation.Parameters {
				if p.Value.In == openapi3.ParameterInQuery {
					route.parameters = append(route.parameters, describedParameter{p.Value.Name, synopsis(p.Value.Description), p.Value.Required})
				}
			}
			routes = append(routes, route)
		}
	}
	slices.SortFunc(routes, func(a, b describedRoute) int {
		return cmp.Or(cmp.Compare(a.path, b.path), cmp.Compare(a.method, b.method))
	})
	return routes
}

// sharedParameters returns those that three or more routes have, in the order in which they first appear.
func sharedParameters(routes []describedRoute) (shared []describedParameter) {
	const leastRoutes = 3
	uses := map[describedParameter]int{}
	for _, route := range routes {
		for _, p := range route.parameters {
			if uses[p]++; uses[p] == 1 {
				shared = append(shared, p)
			}
		}
	}
	return slices.DeleteFunc(shared, func(p describedParameter) bool { return uses[p] < leastRoutes })
}

func writeRoutes(t *testing.T, page *strings.Builder) {
	routes := describedRoutes(t)
	shared := sharedParameters(routes)
	page.WriteString("\n## Routes\n\nRoutes are grouped by the least key that they need on a server that has keys.\n")
	written := 0
	for _, access := range []string{"public", "recommend", "read", "write", "admin"} {
		fmt.Fprintf(page, "\n### Access: %s\n\n", access)
		for _, route := range routes {
			if route.access == access {
				writeRoute(page, route, shared)
				written++
			}
		}
	}
	if written != len(routes) {
		t.Fatalf("only %d of %d routes have a known level of access", written, len(routes))
	}
	page.WriteString("\n### Shared parameters\n\n")
	for _, p := range shared {
		page.WriteString(p.String())
	}
}

func writeRoute(page *strings.Builder, route describedRoute, shared []describedParameter) {
	var names []string
	var own strings.Builder
	for _, p := range route.parameters {
		if slices.Contains(shared, p) {
			names = append(names, "`"+p.name+"`")
		} else {
			own.WriteString("  " + p.String())
		}
	}
	fmt.Fprintf(page, "- `%s %s`: %s.", route.method, route.path, route.summary)
	if len(names) > 0 {
		fmt.Fprintf(page, " [Shares](#shared-parameters): %s.", strings.Join(names, ", "))
	}
	fmt.Fprintf(page, "\n%s", &own)
}
