package filltest

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
)

// TestPlayback takes a ladder from import to a player's last frame, with the origin stopped after the fill.
func TestPlayback(t *testing.T) {
	l := packageLadder(t)
	for name, test := range map[string]func(*testing.T){
		"HLS through nginx":      func(t *testing.T) { oneRung(t, l, "hls", startEdge) },
		"DASH through nginx":     func(t *testing.T) { oneRung(t, l, "dash", startEdge) },
		"HLS through Varnish":    func(t *testing.T) { oneRung(t, l, "hls", startVarnish) },
		"HLS with a lower rung":  func(t *testing.T) { lowerRung(t, l, "hls") },
		"DASH with a lower rung": func(t *testing.T) { lowerRung(t, l, "dash") },
		"two servers":            func(t *testing.T) { twoServers(t, l) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}

func oneRung(t *testing.T, l ladder, format string, start func(*testing.T, string, *origin) *edge) {
	film := title{id: "film", format: format}
	s := &service{ladder: l, origin: startOrigin(t, l.media), capacity: l.roomFor(t, film, video720Low)}
	s.titles, s.servers = []title{film}, []*edge{start(t, "only", s.origin)}
	s.probe(t)
	s.refresh(t)
	s.fill(t, video720Low)
	urls := s.recommend(t)

	for _, p := range playersOf[format] {
		t.Run(p.name, func(t *testing.T) {
			s.expectOnlyHits(t, p, viewing{title: s.titles[0], url: urls[film.id], offered: []int{720}, height: anyHeight, rung: video720Low})
		})
		// The control: the origin's own manifest offers more than the server holds.
		t.Run(p.name+" misses without the url", func(t *testing.T) {
			e := s.servers[0]
			e.takeLog(t)
			_, err := p.play(t, e.url()+film.path(), 1080)
			notHeld := l.paths(t, film, video360, video720High, video1080)
			log := e.takeLog(t)
			if !slices.ContainsFunc(log, func(a answer) bool { return !a.isHit() && slices.Contains(notHeld, a.path) }) {
				t.Errorf("the log has no miss of another rung: %v; the play ended with %v", log, err)
			}
		})
	}
}

func lowerRung(t *testing.T, l ladder, format string) {
	film := title{id: "film", format: format}
	s := &service{ladder: l, origin: startOrigin(t, l.media), capacity: l.roomFor(t, film, video360, video720Low)}
	s.titles, s.servers = []title{film}, []*edge{startEdge(t, "only", s.origin)}
	s.probe(t)
	s.refresh(t, "--lower-rung", "360p")
	s.fill(t, video360, video720Low)
	urls := s.recommend(t)

	for _, p := range playersOf[format] {
		for height, rung := range map[int]track{360: video360, 720: video720Low} {
			t.Run(fmt.Sprintf("%s at %dp", p.name, height), func(t *testing.T) {
				s.expectOnlyHits(t, p, viewing{title: s.titles[0], url: urls[film.id], offered: []int{360, 720}, height: height, rung: rung})
			})
		}
	}
}

func twoServers(t *testing.T, l ladder) {
	// A title's id decides its server. These two go to different ones, or the plan could not hold both.
	titles := []title{{id: "drama", format: "hls"}, {id: "comedy", format: "dash"}}
	s := &service{ladder: l, origin: startOrigin(t, l.media), capacity: l.roomFor(t, titles[0], video720Low)}
	s.titles, s.servers = titles, []*edge{startEdge(t, "left", s.origin), startEdge(t, "right", s.origin)}
	s.probe(t)
	s.refresh(t)
	s.fill(t, video720Low)
	urls := s.recommend(t)

	for _, f := range s.titles {
		for _, p := range playersOf[f.format] {
			t.Run(f.id+" in "+p.name, func(t *testing.T) {
				s.expectOnlyHits(t, p, viewing{title: f, url: urls[f.id], offered: []int{720}, height: anyHeight, rung: video720Low})
			})
		}
	}
}

// A viewing is one play of an item's url.
type viewing struct {
	title title
	url   string
	// height is what the player is held to, or anyHeight.
	height int
	// offered are the heights that the manifest must offer, and rung is the one that must be played.
	offered []int
	rung    track
}

// expectOnlyHits plays a title to its end. Its server must answer every request from the cache, and no other may be asked.
func (s *service) expectOnlyHits(t *testing.T, p player, v viewing) {
	for _, e := range s.servers {
		e.takeLog(t)
	}
	seen, err := p.play(t, v.url, v.height)
	if err != nil {
		t.Errorf("%s did not play: %v", v.url, err)
	} else if want := cmp.Or(v.height, slices.Max(v.offered)); seen.Height != want || !slices.Equal(slices.Sorted(slices.Values(seen.Offered)), v.offered) {
		t.Errorf("it played %dp out of %v, want %dp out of %v", seen.Height, seen.Offered, want, v.offered)
	}

	var hits []string
	for _, e := range s.servers {
		for _, a := range e.takeLog(t) {
			if e == v.title.server && a.isHit() {
				hits = append(hits, a.path)
			} else {
				t.Errorf("%s logged %v, want only hits on %s", e.name, a, v.title.server.name)
			}
		}
	}
	if missing := without(s.ladder.paths(t, v.title, append([]track{v.rung}, p.needs...)...), hits); len(missing) > 0 {
		t.Errorf("%s was not asked for %q", v.title.server.name, missing)
	}
}
