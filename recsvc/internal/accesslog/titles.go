package accesslog

import (
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// notMedia has the endings of what lies beside segments, and is fetched without a viewing.
var notMedia = []string{".jpg", ".jpeg", ".png", ".webp", ".avif", ".gif", ".svg", ".ico", ".bif", ".html", ".css", ".js", ".json", ".txt"}

func mayBeMedia(filePath string) bool {
	return !slices.Contains(notMedia, strings.ToLower(path.Ext(filePath)))
}

// A match is what an address stands for.
type match struct {
	// title is nil if the address is that of several titles.
	title *catalog.Title
	// resolution is 0 unless the address is that of just one.
	resolution catalog.Resolution
}

// matches holds them by address.
type matches map[string]match

func (m matches) add(address string, next match) {
	if earlier, taken := m[address]; taken && earlier.title != next.title {
		next = match{}
	} else if taken && earlier.resolution != next.resolution {
		next.resolution = 0
	}
	m[address] = next
}

// A titleIndex finds the title that a request is for.
type titleIndex struct {
	// files has the renditions' urls by path, and also with its query each that has one.
	files matches
	// folders has those of manifests.
	folders matches
	// prefixes are the paths of the servers' urls, below which the renditions' urls lie.
	prefixes []string
	// templates are for the requests that no url matches.
	templates templateIndex
}

func newTitleIndex(titles []catalog.Title, servers []catalog.Server) *titleIndex {
	index := &titleIndex{files: matches{}, folders: matches{}}
	for i := range titles {
		for _, r := range titles[i].Renditions {
			for _, address := range r.URLs {
				index.add(address, match{title: &titles[i], resolution: r.Resolution})
			}
		}
	}
	// A folder names no title if another title's files are below it too.
	for address, file := range index.files {
		filePath, _, _ := strings.Cut(address, "?")
		for folder := filePath; folder != "/"; {
			folder = path.Dir(folder)
			if owner, found := index.folders[folder]; found && owner.title != file.title {
				index.folders[folder] = match{}
			}
		}
	}
	for _, server := range servers {
		if prefix, _ := splitTarget(server.URL); prefix != "/" && !slices.Contains(index.prefixes, prefix) {
			index.prefixes = append(index.prefixes, prefix)
		}
	}
	return index
}

func (x *titleIndex) add(address string, m match) {
	filePath, query := splitTarget(address)
	x.files.add(filePath, m)
	if query != "" {
		x.files.add(filePath+"?"+query, m)
	}
	if manifest.Is(filePath, "") {
		x.folders.add(path.Dir(filePath), m)
	}
}

// find takes what [splitTarget] returns. The match has no title if there is none.
func (x *titleIndex) find(filePath, query string) match {
	if m := x.tryPrefixes(x.findByURL, filePath, query); m.title != nil {
		return m
	}
	return x.tryPrefixes(x.templates.find, filePath, query)
}

// tryPrefixes calls find with the path below each prefix, and then with the whole path.
func (x *titleIndex) tryPrefixes(find func(filePath, query string) match, filePath, query string) match {
	for _, prefix := range x.prefixes {
		if below, found := strings.CutPrefix(filePath, prefix); found && strings.HasPrefix(below, "/") {
			if m := find(below, query); m.title != nil {
				return m
			}
		}
	}
	return find(filePath, query)
}

func (x *titleIndex) findByURL(filePath, query string) match {
	if m, found := x.files[filePath]; found {
		// A player may add parameters, such as a token, to those of the rendition's url.
		for ; query != ""; query = query[:max(strings.LastIndexByte(query, '&'), 0)] {
			if exact, found := x.files[filePath+"?"+query]; found {
				return exact
			}
		}
		return m
	}
	if !mayBeMedia(filePath) {
		return match{}
	}
	for folder := filePath; folder != "/"; {
		folder = folder[:max(strings.LastIndexByte(folder, '/'), 1)]
		if m, found := x.folders[folder]; found {
			if m.title != nil && m.resolution == 0 {
				m.resolution = resolutionNamed(filePath[len(folder):], m.title)
			}
			return m
		}
	}
	return match{}
}

// resolutionNamed returns the title's resolution that a segment's path names, as in /720/1.ts,
// /video_720p_1.m4s or /1280x720/1.ts, or else 0. A bare number in a file's name is the segment's own.
// A title that has no renditions yet may have any resolution, but a bare number then names none.
func resolutionNamed(segment string, title *catalog.Title) catalog.Resolution {
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	folders, name := path.Split(segment)
	inName := slices.DeleteFunc(strings.FieldsFunc(name, isSeparator), func(word string) bool {
		return !strings.ContainsAny(strings.TrimLeftFunc(word, unicode.IsLetter), "px")
	})
	for _, word := range append(strings.FieldsFunc(folders, isSeparator), inName...) {
		if word = strings.TrimLeftFunc(word, unicode.IsLetter); word == "" {
			continue
		}
		named, err := catalog.ParseResolution(word)
		if err != nil {
			continue
		}
		isListed := slices.ContainsFunc(title.Renditions, func(r catalog.Rendition) bool { return r.Resolution == named })
		if isListed || len(title.Renditions) == 0 && strings.ContainsAny(word, "px") {
			return named
		}
	}
	return 0
}

// splitTarget returns the path and the query of a path or an absolute url. The path
// is rooted, clean and unescaped, so that all spellings of it are the same.
func splitTarget(target string) (filePath, query string) {
	target, _, _ = strings.Cut(target, "#")
	filePath, query, _ = strings.Cut(target, "?")
	if scheme, rest, found := strings.Cut(filePath, "://"); found && !strings.Contains(scheme, "/") {
		_, filePath, _ = strings.Cut(rest, "/")
	}
	filePath = unescapeLogged(filePath)
	if plain, err := url.PathUnescape(filePath); err == nil {
		filePath = plain
	}
	if !strings.HasPrefix(filePath, "/") {
		filePath = "/" + filePath
	}
	return path.Clean(filePath), query
}

// unescapeLogged undoes the escapes, such as \xC3 and \", with which servers write odd bytes to a log.
func unescapeLogged(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	if plain, err := strconv.Unquote(`"` + text + `"`); err == nil {
		return plain
	}
	return text
}
