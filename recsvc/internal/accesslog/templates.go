package accesslog

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	// idField stands for a title's id in a template, as it does in those of a probe.
	idField = "{id}"
	// wildcard stands for any text within one step of the path, such as a token.
	wildcard = "*"
)

// A templateIndex reads a title's id off a request's path, so that logs can be counted without a catalog.
type templateIndex struct {
	// patterns each capture the id.
	patterns []*regexp.Regexp
	// stored has the catalog's titles by id, and added those that only the logs have named.
	stored, added map[string]*catalog.Title
}

// newTemplateIndex takes addresses such as /vod/{id}/master.m3u8.
func newTemplateIndex(templates []string, titles []catalog.Title) (templateIndex, error) {
	x := templateIndex{stored: map[string]*catalog.Title{}, added: map[string]*catalog.Title{}}
	for _, template := range templates {
		pattern, err := compileTemplate(template)
		if err != nil {
			return x, err
		}
		x.patterns = append(x.patterns, pattern)
	}
	for i := range titles {
		x.stored[titles[i].ID] = &titles[i]
	}
	return x, nil
}

// compileTemplate has a manifest stand for all that lies below its folder, if the folder names the title.
func compileTemplate(template string) (*regexp.Regexp, error) {
	filePath, _ := splitTarget(template)
	if !strings.Contains(filePath, idField) {
		return nil, refusal.Invalid("url", "%.200q has no %s in its path; an example is /vod/%[2]s/master.m3u8", template, idField)
	}
	ending := "$"
	if folder := path.Dir(filePath); manifest.Is(filePath, "") && strings.Contains(folder, idField) {
		filePath, ending = folder, "/"
	}
	fields := strings.NewReplacer(regexp.QuoteMeta(idField), "([^/]+)", regexp.QuoteMeta(wildcard), "[^/]*")
	pattern, err := regexp.Compile("^" + fields.Replace(regexp.QuoteMeta(filePath)) + ending)
	if err != nil {
		return nil, refusal.Invalid("url", "%.200q is too long, or is not UTF-8", template)
	}
	return pattern, nil
}

// find goes by the first template that the path fits.
func (x templateIndex) find(filePath, _ string) match {
	if len(x.patterns) == 0 || !mayBeMedia(filePath) {
		return match{}
	}
	for _, pattern := range x.patterns {
		bounds := pattern.FindStringSubmatchIndex(filePath)
		if bounds == nil {
			continue
		}
		if id, rest := filePath[bounds[2]:bounds[3]], filePath[bounds[3]:]; catalog.CheckID(id) == nil {
			title := x.title(id)
			return match{title: title, resolution: resolutionNamed(rest, title)}
		}
	}
	return match{}
}

func (x templateIndex) title(id string) *catalog.Title {
	if title := x.stored[id]; title != nil {
		return title
	}
	if x.added[id] == nil {
		id = strings.Clone(id) // It must not keep its whole line in memory.
		x.added[id] = &catalog.Title{ID: id}
	}
	return x.added[id]
}

// newTitles returns the ids that the logs have named and the catalog lacks.
func (x templateIndex) newTitles() []string {
	return slices.SortedFunc(maps.Keys(x.added), catalog.CompareIDs)
}
