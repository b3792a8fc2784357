package manifest

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// define reads an EXT-X-DEFINE. As players do, it fails if the value is not to be had.
func (p *playlist) define(a map[string]string) error {
	switch {
	case a["NAME"] != "":
		p.variables[a["NAME"]] = a["VALUE"]
	case a["IMPORT"] != "":
		name := a["IMPORT"]
		value, ok := p.options.Imports[name]
		if !ok {
			return fmt.Errorf("EXT-X-DEFINE imports %.40q, which no master playlist has defined", name)
		}
		p.variables[name] = value
	case a["QUERYPARAM"] != "":
		name := a["QUERYPARAM"]
		// To a browser a semicolon is plain text, while net/url drops a parameter that has one.
		query := (&url.URL{RawQuery: strings.ReplaceAll(p.base.RawQuery, ";", "%3B")}).Query()
		if !query.Has(name) {
			return fmt.Errorf("EXT-X-DEFINE needs the query parameter %.40q, which the playlist's address lacks", name)
		}
		p.variables[name] = query.Get(name)
	}
	return nil
}

// expand replaces each {$name} in text by the value that has been defined so far.
func (p *playlist) expand(text string) (string, error) {
	expanded, err := p.list.substitute(text, "{$", "}", func(name string) (string, error) {
		value, ok := p.variables[name]
		if !ok {
			return "", fmt.Errorf("this playlist gives the variable %.40q no value", name)
		}
		return value, nil
	})
	if err != nil {
		return "", err
	}
	// Short lines can expand to long values, which are kept.
	return expanded, p.list.spend(max(len(expanded)-len(text), 0))
}

// withAttributes calls read with a tag's attributes, after expanding their variables.
func (p *playlist) withAttributes(text string, read func(map[string]string) error) (err error) {
	all := attributes(text)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if all[name], err = p.expand(all[name]); err != nil {
			return err
		}
	}
	return read(all)
}
