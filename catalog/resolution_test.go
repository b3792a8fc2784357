package catalog_test

import (
	"encoding/json"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

func TestParseResolution(t *testing.T) {
	for want, texts := range map[catalog.Resolution][]string{
		240:  {"426x240", "320x240"},
		360:  {"640x360"},
		480:  {"SD", "640x480", "720x480", "854x480"},
		540:  {"960x540", "960x544"},
		576:  {"576i", "720x576", "1024x576"},
		720:  {"HD", "720P", "1280x720", "1280x534", "1366x768"},
		1080: {"1080", " 1080p ", "1080p60", "1080.0", "Full HD", "1920 × 1080", "1920x800", "1920x1088", "1080x1920", "1440x1080", "2048x1080"},
		2160: {"4K", "UHD", "3840x1600", "4096x2160"},
		4320: {"8k", "7680x4320"},
	} {
		for _, text := range texts {
			if got, err := catalog.ParseResolution(text); got != want || err != nil {
				t.Errorf("ParseResolution(%q) = %v, %v; want %v", text, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "p", "0", "-720", "89p", "8641p", "720.5", "1920x0", "1920x", "high", "99999999999999999999"} {
		_, err := catalog.ParseResolution(text)
		wantError(t, err, strconv.Quote(text)+" is not a resolution")
	}
}

func TestResolutionSurvivesJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lines := rapid.IntRange(90, 8640).Draw(t, "lines")
		text, _ := json.Marshal(catalog.Resolution(lines))
		var got catalog.Resolution
		if err := json.Unmarshal(text, &got); err != nil || int(got) != lines || string(text) != `"`+strconv.Itoa(lines)+`p"` {
			t.Fatalf("wrote %s, read %v, %v", text, got, err)
		}
	})
	wantError(t, json.Unmarshal([]byte(`"high"`), new(catalog.Resolution)), "not a resolution")
}
