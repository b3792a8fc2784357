package filltest

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestFill(t *testing.T) {
	m := packageMedia(t)
	for name, test := range map[string]func(*testing.T, media){
		"plays without the origin": playsWithoutOrigin,
		"one dead server":          oneDeadServer,
		"Set-Cookie":               setCookie,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, m)
		})
	}
}

// everyFormat returns a title for each format and resolution.
func everyFormat() (titles []title) {
	for _, format := range slices.Sorted(maps.Keys(entries)) {
		for _, resolution := range []string{low, high} {
			titles = append(titles, title{id: format + "-" + resolution, format: format, resolution: resolution})
		}
	}
	return titles
}

func all(title) bool { return true }

// expectRequests checks that the origin was asked for the chosen titles' files, and no others.
func expectRequests(t *testing.T, o *origin, m media, s *site, chosen func(title) bool) {
	t.Helper()
	var want []string
	for _, f := range s.titles {
		if chosen(f) {
			want = append(want, m.files(t, f)...)
		}
	}
	got := o.takeLog()
	if missing, extra := without(want, got), without(got, want); len(missing)+len(extra) > 0 {
		t.Errorf("the origin was not asked for %q, and needlessly for %q", missing, extra)
	}
}

func without(paths, others []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return slices.Contains(others, path) })
}

// failedFill runs a fill that must exit with an error, and returns what it printed.
func failedFill(t *testing.T, s *site) string {
	t.Helper()
	stdout, err := s.try(t, "fill")
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() <= 0 {
		t.Fatalf("the fill ended with %v, want a non-zero exit:\n%s", err, stdout)
	}
	return err.Error()
}

func playsWithoutOrigin(t *testing.T, m media) {
	o := startOrigin(t, m)
	s := planSite(t, everyFormat(), startEdge(t, "left", o), startEdge(t, "right", o))
	s.run(t, "fill")
	expectRequests(t, o, m, s, all)
	s.expectCached(t, all)

	s.run(t, "fill")
	if paths := o.takeLog(); len(paths) > 0 {
		t.Errorf("a second fill asked the origin for %q", paths)
	}

	o.Close()
	for _, f := range s.titles {
		for _, path := range m.files(t, f) {
			want, err := os.ReadFile(filepath.Join(string(m), strings.TrimPrefix(path, "/"+f.id)))
			check(t, err)
			if !bytes.Equal(f.server.hit(t, path), want) {
				t.Errorf("%s differs from the origin's", path)
			}
		}
		if f.format == "hls" || f.format == "dash" {
			m.play(t, f)
		}
	}
}

func oneDeadServer(t *testing.T, m media) {
	o := startOrigin(t, m)
	left, right := startEdge(t, "left", o), startEdge(t, "right", o)
	s := planSite(t, everyFormat(), left, right)
	onLeft := func(f title) bool { return f.server == left }
	onRight := func(f title) bool { return f.server == right }

	left.stop()
	if report := failedFill(t, s); !strings.Contains(report, left.name) {
		t.Errorf("the report does not name the dead server:\n%s", report)
	}
	expectRequests(t, o, m, s, onRight)
	s.expectCached(t, onRight)

	left.start(t)
	s.run(t, "fill")
	expectRequests(t, o, m, s, onLeft)
	s.expectCached(t, all)
}

func setCookie(t *testing.T, m media) {
	titles := []title{{id: withCookie, format: "hls", resolution: low}, {id: "sound", format: "hls", resolution: low}}
	s := planSite(t, titles, startEdge(t, "only", startOrigin(t, m)))
	if report := failedFill(t, s); !strings.Contains(report, "Set-Cookie") || !strings.Contains(report, "/cookie/hls/audio-") {
		t.Errorf("the report lacks the cause or the file:\n%s", report)
	}
	s.expectCached(t, func(f title) bool { return f.id != withCookie })
}
