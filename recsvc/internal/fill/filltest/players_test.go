package filltest

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/browsertest"
)

// anyHeight leaves the choice of a rung to the player.
const anyHeight = 0

// A player opens an address with no key, and plays it to its end, or says why it could not.
type player struct {
	name string
	play func(t *testing.T, url string, height int) (playback, error)
	// needs has the tracks that it requests whole, besides the picture.
	needs []track
}

// playback is what a player saw.
type playback struct {
	Offered []int // the height of each rung in the manifest
	Height  int   // of the last picture
}

// playersOf has the players for each format.
var playersOf = map[string][]player{
	"hls": {
		{name: "ffmpeg", play: playInFFmpeg, needs: []track{audio}},
		{name: "hls.js", play: inBrowser("hls"), needs: []track{audio, subtitles}},
	},
	"dash": {
		{name: "ffmpeg", play: playInFFmpeg, needs: []track{audio}},
		{name: "dash.js", play: inBrowser("dash"), needs: []track{audio, subtitles}},
	},
}

// dimensions finds the height of each video stream in framecrc's header.
var dimensions = regexp.MustCompile(`(?m)^#dimensions \d+: \d+x(\d+)$`)

// playInFFmpeg decodes every rung that is offered, and so the wanted one too, and then the sound.
// They play apart, as ffmpeg ends DASH with the first stream to end.
func playInFFmpeg(t *testing.T, url string, height int) (seen playback, err error) {
	decode := func(streams string) (string, error) {
		frames, err := media(t.TempDir()).tryFFmpeg(t, "-xerror -i", url, "-map", streams, "-vsync", "passthrough", "-f", "framecrc", "-")
		return string(frames), err
	}
	pictures, err := decode("0:v")
	if err != nil {
		return seen, err
	}
	for _, match := range dimensions.FindAllStringSubmatch(pictures, -1) {
		offered, err := strconv.Atoi(match[1])
		check(t, err)
		seen.Offered = append(seen.Offered, offered)
	}
	if len(seen.Offered) == 0 {
		return seen, errors.New("it found no picture")
	}
	rung := max(slices.Index(seen.Offered, height), 0)
	seen.Height = seen.Offered[rung]
	if len(seen.Offered) > 1 {
		if pictures, err = decode(fmt.Sprint("0:v:", rung)); err != nil {
			return seen, err
		}
	}
	sound, err := decode("0:a:0")
	if err != nil {
		return seen, err
	}

	// framecrc prints a line for each frame, beginning with "0,".
	const soundFrames = filmSeconds * 44100 / 1024
	if gotPictures, gotSound := strings.Count(pictures, "\n0,"), strings.Count(sound, "\n0,"); gotPictures < filmFrames || gotSound < soundFrames {
		return seen, fmt.Errorf("it ended after %d of %d pictures and %d of %d frames of sound", gotPictures, filmFrames, gotSound, soundFrames)
	}
	return seen, nil
}

// libraries has the file of each format's player, among the npm packages.
var libraries = map[string]string{"hls": "hls.js/dist/hls.min.mjs", "dash": "dashjs/dist/modern/esm/dash.all.min.js"}

// servePage serves an app's page, on an origin of its own.
func servePage(t *testing.T, format string) string {
	library := filepath.Join("../../../../.ci/players/node_modules", libraries[format])
	catalogtest.Installed(t, library, "npm ci --prefix .ci/players")
	routes := http.NewServeMux()
	routes.HandleFunc("/{$}", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<!doctype html><body></body>") })
	routes.HandleFunc("/player.js", func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, "testdata/player.js") })
	routes.HandleFunc("/"+format+".js", func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, library) })
	page := httptest.NewServer(routes)
	t.Cleanup(page.Close)
	return page.URL
}

// videoState says how far a play has got.
const videoState = `JSON.stringify(document.querySelector("video"), ["currentTime", "duration", "readyState", "paused", "ended"])`

// inBrowser plays with the format's library, in a tab whose own cache is empty.
func inBrowser(format string) func(*testing.T, string, int) (playback, error) {
	return func(t *testing.T, url string, height int) (playback, error) {
		page := servePage(t, format)
		tab, closeTab := browsertest.NewTab(t, chromedp.WithNewBrowserContext())
		defer closeTab()
		ctx, cancel := context.WithTimeout(tab, patience)
		defer cancel()
		check(t, chromedp.Do(ctx, chromedp.Navigate(page)))

		type result struct {
			playback
			Seconds float64
		}
		script := fmt.Sprintf(`import("/player.js").then(player => player.play(%q, %q, %d))`, format, url, height)
		got, err := chromedp.Run(ctx, chromedp.Evaluate[result](script, chromedp.EvalAwaitPromise))
		if errors.Is(err, context.DeadlineExceeded) {
			ctx, cancel := context.WithTimeout(tab, patience) // The page may be stuck.
			defer cancel()
			state, _ := chromedp.Run(ctx, chromedp.Evaluate[string](videoState)) // It only adds to the error.
			err = fmt.Errorf("%w: %s", err, state)
		}
		if err == nil && got.Seconds < filmSeconds-0.1 {
			err = fmt.Errorf("it ended after %.2f of %d seconds", got.Seconds, filmSeconds)
		}
		return got.playback, err
	}
}
