package accesslog

import (
	"errors"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

func TestTitlesAreFoundByTemplates(t *testing.T) {
	titles := []catalog.Title{titleAt("known", "720p /vod/alias/master.m3u8")}
	index := newTitleIndex(titles, []catalog.Server{{URL: "http://127.0.0.1:8081/cdn/"}})
	var err error
	index.templates, err = newTemplateIndex([]string{
		"/vod/{id}/master.m3u8", "https://cdn.example/signed/*/{id}.ism/Manifest", "/files/{id}_*.mp4", "/flat/{id}.mpd",
	}, titles)
	check(t, err)
	for target, want := range map[string]string{
		"/vod/7/master.m3u8?token=1":         "7 0p",
		"/cdn/vod/7/720p/1.ts":               "7 720p",
		"/vod/7/video_1920x1080_3.m4s":       "7 1080p",
		"/vod/7/5000/1.ts":                   "7 0p", // A bare number may be a bitrate.
		"/vod/480p/1.ts":                     "480p 0p",
		"/vod/alias/1.ts":                    "known 720p",
		"/vod/known/720/1.ts":                "known 720p",
		"/vod/known/1080p/1.ts":              "known 0p",
		"/signed/c2ln/Tr%C3%AAve.ism/Q(1)/F": "Trêve 0p",
		"/files/big_film_720p.mp4":           "big_film 720p",
		"/flat/8.mpd":                        "8 0p",
		"/flat/8/1.m4s":                      "",
		"/flat/8xmpd":                        "",
		"/signed/a/b/9.ism/Manifest":         "",
		"/vod/9/poster.jpg":                  "",
		"/vod/%0A/1.ts":                      "",
		"/vod/9":                             "",
	} {
		var got string
		if m := index.find(splitTarget(target)); m.title != nil {
			got = m.title.ID + " " + m.resolution.String()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", target, got, want)
		}
	}
	if got, want := index.templates.newTitles(), []string{"7", "8", "480p", "Trêve", "big_film"}; !slices.Equal(got, want) {
		t.Errorf("the new titles are %q, want %q", got, want)
	}
}

func TestATemplateMustHoldTheID(t *testing.T) {
	for _, template := range []string{"", "/vod/master.m3u8", "/play?id={id}", "/\xff/{id}.mp4"} {
		_, err := newTemplateIndex([]string{template}, nil)
		if bad, ok := errors.AsType[refusal.FieldError](err); !ok || bad.Field != "url" {
			t.Errorf("%q: got %v", template, err)
		}
	}
}
