package accesslog

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestALogIsTheSameHoweverItWasSaved(t *testing.T) {
	lines, viewings := randomLog(rand.New(rand.NewPCG(1, 0)), 0)
	log, f := strings.Join(lines, ""), newFixture(t)
	if got := f.load("port", log).Viewings; got != viewings {
		t.Fatalf("got %d viewings, want %d", got, viewings)
	}
	wide := func(order unicode.Endianness) string {
		text, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(log, "\n", "\r\n"))
		check(t, err)
		return text
	}
	for name, saved := range map[string]string{
		"CR":             strings.ReplaceAll(log, "\n", "\r"),
		"CR CR LF":       strings.ReplaceAll(log, "\n", "\r\r\n"),
		"some CR":        strings.Replace(log, "\n", "\r", 5),
		"UTF-16":         wide(unicode.LittleEndian),
		"gzipped UTF-16": gzipped(t, wide(unicode.BigEndian)),
	} {
		all := int64(len(lines))
		if got := f.load("port", saved); got.Matched != all || got.Lines != all || got.CountedBefore != all {
			t.Errorf("%s: got %+v, want the same %d lines again", name, got, all)
		}
	}
}

func TestAJSONArrayIsRefusedAsSuch(t *testing.T) {
	f := newFixture(t)
	for _, text := range []string{`[{"ts":1735676100,"url":"/b.mp4"}]`, "[\n {\n  \"ts\": 1735676100\n }\n]\n"} {
		if _, err := f.prepare("port", text).Run(t.Context(), f.Store, f.Apply); !errors.Is(err, errArray) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
