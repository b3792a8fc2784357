package fill

import "sync"

// A title's renditions have files in common: the master playlist, audio and subtitles. Such files
// are counted in bundles, each named by a digest of its files' addresses. A bundle is one manifest,
// one of a rendition's urls, or all the audio and subtitles that one manifest names.

// bundles has the bytes of each bundle, by its name.
type bundles map[string]int64

// within returns how many of b's bytes others has too.
func (b bundles) within(others bundles) (bytes int64) {
	for name, size := range b {
		bytes += min(size, others[name])
	}
	return bytes
}

func (b bundles) total() (bytes int64) {
	for _, size := range b {
		bytes += size
	}
	return bytes
}

func (b bundles) add(more bundles) {
	for name, size := range more {
		b[name] = max(b[name], size)
	}
}

// stored returns the bytes that the planned renditions have on the server, where a bundle counts once.
func (s *server) stored() (bytes int64) {
	byTitle := map[string]bundles{}
	for _, t := range s.targets {
		bytes += t.stored() - bundles(t.Bundles).within(byTitle[t.TitleID])
		if byTitle[t.TitleID] == nil {
			byTitle[t.TitleID] = bundles{}
		}
		byTitle[t.TitleID].add(t.Bundles)
	}
	return bytes
}

// siblings are the renditions of one title on one server. They are filled in
// turn, so that each knows what the others have brought.
type siblings struct {
	turn sync.Mutex
	// bundles are those that each rendition has whole, by its number in the catalog.
	bundles map[int]bundles
}

// besides returns the bundles of all renditions but one.
func (s *siblings) besides(rendition int) bundles {
	others := bundles{}
	for number, held := range s.bundles {
		if number != rendition {
			others.add(held)
		}
	}
	return others
}
