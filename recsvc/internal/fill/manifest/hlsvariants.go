package manifest

import (
	"fmt"
	"strings"
)

// A mediaPlaylist is one that a master playlist names.
type mediaPlaylist struct {
	uri string
	// content is the same for redundant copies of one stream (RFC 8216, section 6.2.3).
	content string
	groups  []group
}

// variant is an EXT-X-STREAM-INF or an EXT-X-I-FRAME-STREAM-INF.
type variant struct {
	mediaPlaylist
	frame   frame
	iFrames bool
}

type group struct{ kind, id string }

func (p *playlist) readVariant(a map[string]string, iFrames bool) error {
	v := variant{iFrames: iFrames}
	v.uri = a["URI"]
	v.content = fmt.Sprint(iFrames, valuesOf(a, "BANDWIDTH", "RESOLUTION", "CODECS", "FRAME-RATE", "VIDEO-RANGE"))
	if size := a["RESOLUTION"]; size != "" {
		if _, err := fmt.Sscanf(strings.ToLower(size), "%dx%d", &v.frame.width, &v.frame.height); err != nil {
			return fmt.Errorf("RESOLUTION %.40q is not a size such as 1280x720", size)
		}
	}
	for _, kind := range []string{"VIDEO", "AUDIO", "SUBTITLES"} {
		if id := a[kind]; id != "" {
			v.groups = append(v.groups, group{kind: kind, id: id})
		}
	}
	if iFrames {
		p.variants = append(p.variants, v)
	} else {
		p.variant = &v
	}
	return nil
}

// readAlternative reads an EXT-X-MEDIA, which counts only if it has a playlist of its own.
func (p *playlist) readAlternative(a map[string]string) error {
	if a["URI"] != "" {
		p.alternatives = append(p.alternatives, mediaPlaylist{
			uri:     a["URI"],
			content: valuesOf(a, "TYPE", "NAME", "LANGUAGE", "CHANNELS"),
			groups:  []group{{kind: a["TYPE"], id: a["GROUP-ID"]}},
		})
	}
	return nil
}

// valuesOf joins the values of some attributes into one key.
func valuesOf(a map[string]string, names ...string) string {
	values := make([]string, len(names))
	for i, name := range names {
		values[i] = a[name]
	}
	return strings.Join(values, "\n")
}

// addVariants lists the playlists of the variants of one resolution, and of
// the groups that these refer to.
func (p *playlist) addVariants() error {
	variants, err := p.wantedVariants()
	if err != nil {
		return err
	}
	alternatives, err := p.alternativesOf(variants)
	if err != nil {
		return err
	}
	for _, media := range append(variants, alternatives...) {
		if err := p.add(media.uri, Resource{Manifest: true, Imports: p.variables}); err != nil {
			return err
		}
	}
	return nil
}

func (p *playlist) wantedVariants() ([]mediaPlaylist, error) {
	named := ladder{}
	for _, v := range p.variants {
		if !v.iFrames {
			named.add(v.frame)
		}
	}
	rung, err := named.require(p.options.Resolution)
	if err != nil {
		return nil, err
	}
	var wanted []mediaPlaylist
	for _, v := range p.variants {
		if len(named) == 0 || rung.has(v.frame) {
			wanted = append(wanted, v.mediaPlaylist)
		}
	}
	return p.withoutForeignCopies(wanted)
}

func (p *playlist) alternativesOf(variants []mediaPlaylist) ([]mediaPlaylist, error) {
	used := map[group]bool{}
	for _, v := range variants {
		for _, g := range v.groups {
			used[g] = true
		}
	}
	var wanted []mediaPlaylist
	for _, a := range p.alternatives {
		if used[a.groups[0]] {
			wanted = append(wanted, a)
		}
	}
	return p.withoutForeignCopies(wanted)
}

// withoutForeignCopies drops each playlist on another host that has a copy on
// the caller's. One that has no copy stays, for the caller to refuse.
func (p *playlist) withoutForeignCopies(all []mediaPlaylist) ([]mediaPlaylist, error) {
	served := make([]bool, len(all))
	servedContent := map[string]bool{}
	for i, media := range all {
		address, err := p.list.resolve(p.base, media.uri)
		if err != nil {
			return nil, err
		}
		if served[i] = p.options.serves(address); served[i] {
			servedContent[media.content] = true
		}
	}
	var kept []mediaPlaylist
	for i, media := range all {
		if served[i] || !servedContent[media.content] {
			kept = append(kept, media)
		}
	}
	return kept, nil
}
