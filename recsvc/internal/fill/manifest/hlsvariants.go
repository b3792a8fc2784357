package manifest

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// A mediaPlaylist is one that a master playlist names.
type mediaPlaylist struct {
	uri string
	// content is the same for redundant copies of one stream (RFC 8216, section 6.2.3).
	content string
	groups  []group
	// shared says that it is not video.
	shared bool
	// tagLine and addressLine number its lines. The second is 0 if the tag holds the address.
	tagLine, addressLine int
}

// variant is an EXT-X-STREAM-INF or an EXT-X-I-FRAME-STREAM-INF.
type variant struct {
	mediaPlaylist
	frame     frame
	iFrames   bool
	codecs    string
	bandwidth uint64
}

type group struct{ kind, id string }

func (p *playlist) readVariant(a map[string]string, iFrames bool) error {
	v := variant{iFrames: iFrames, codecs: a["CODECS"]}
	v.uri, v.tagLine = a["URI"], p.line
	v.bandwidth, _ = strconv.ParseUint(a["BANDWIDTH"], 10, 63) // Players also do without it.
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
			shared:  a["TYPE"] != "VIDEO",
			tagLine: p.line,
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

func (p *playlist) addVariants() error {
	wanted, err := p.wantedPlaylists()
	if err != nil {
		return err
	}
	for _, media := range wanted {
		p.list.shared = media.shared
		if err := p.add(media.uri, Resource{Manifest: true, Imports: p.variables}); err != nil {
			return err
		}
	}
	return nil
}

// wantedPlaylists returns those of the wanted variants, and of the groups that these refer to.
func (p *playlist) wantedPlaylists() ([]mediaPlaylist, error) {
	variants, err := p.wantedVariants()
	if err != nil {
		return nil, err
	}
	alternatives, err := p.alternativesOf(variants)
	return append(variants, alternatives...), err
}

func (p *playlist) wantedVariants() ([]mediaPlaylist, error) {
	all := make(videos, len(p.variants))
	for i, v := range p.variants {
		all[i] = videoStream{frame: v.frame, family: catalog.CodecFamily(v.codecs), bitrate: v.bandwidth, trick: v.iFrames, source: v.uri}
	}
	if err := all.require(p.options.wanted()); err != nil {
		return nil, err
	}
	var wanted []mediaPlaylist
	for i, chosen := range all.choose(p.options.wanted()) {
		if chosen {
			wanted = append(wanted, p.variants[i].mediaPlaylist)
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
