package probe

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/recsvc/recsvc/catalog"
)

// idField stands for a title's id in a template.
const idField = "{id}"

// Addresses say where the manifests are of titles whose renditions have no url.
type Addresses struct {
	// ByTitle comes before Templates.
	ByTitle map[string][]string
	// Templates are addresses such as /vod/{id}/master.m3u8.
	Templates []string
}

// storedURLs returns each url of a title's renditions once.
func storedURLs(t catalog.Title) (urls []string) {
	for _, r := range t.Renditions {
		urls = appendNew(urls, r.URLs...)
	}
	return urls
}

func appendNew(urls []string, more ...string) []string {
	for _, address := range more {
		if !slices.Contains(urls, address) {
			urls = append(urls, address)
		}
	}
	return urls
}

// of returns the urls that are given for a title.
func (a Addresses) of(id string) (urls []string) {
	if listed := a.ByTitle[id]; len(listed) > 0 {
		return listed
	}
	for _, template := range a.Templates {
		urls = appendNew(urls, expand(template, id))
	}
	return urls
}

// expand escapes the id, so that it stays within one segment of the path, or one value of the query.
func expand(template, id string) string {
	path, query, hasQuery := strings.Cut(template, "?")
	path = strings.ReplaceAll(path, idField, url.PathEscape(id))
	if !hasQuery {
		return path
	}
	return path + "?" + strings.ReplaceAll(query, idField, url.QueryEscape(id))
}

// ReadURLs reads a CSV file with the columns movieId and url. A title may have
// several rows, or several urls in a cell with | between them.
func ReadURLs(path string) (map[string][]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows := csv.NewReader(transform.NewReader(bytes.NewReader(text), unicode.BOMOverride(transform.Nop)))
	header, err := rows.Read()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	idColumn, urlColumn := findColumn(header, "movieId", "title_id"), findColumn(header, "url", "urls")
	if idColumn < 0 || urlColumn < 0 {
		return nil, fmt.Errorf("%s:1: the header must have the columns movieId and url, with a comma between them", path)
	}
	byTitle := map[string][]string{}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return byTitle, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		line, _ := rows.FieldPos(0)
		id := strings.TrimSpace(row[idColumn])
		if err := catalog.CheckID(id); err != nil {
			return nil, fmt.Errorf("%s:%d: movieId %w", path, line, err)
		}
		for address := range strings.SplitSeq(row[urlColumn], "|") {
			if address = strings.TrimSpace(address); address == "" {
				return nil, fmt.Errorf("%s:%d: url is empty", path, line)
			}
			byTitle[id] = appendNew(byTitle[id], address)
		}
	}
}

func findColumn(header []string, names ...string) int {
	return slices.IndexFunc(header, func(cell string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(cell), name) })
	})
}
