package accesslog

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

const usualFields = `192.0.2.7 - ana b [31/Dec/2024:23:15:00 -0300] "GET /a.mp4?t=1 HTTP/1.1" 206 512 "-" "Player \"HIT\" 1.0"`

func TestCacheStatusAfterTheUsualFields(t *testing.T) {
	for want, endings := range map[cacheStatus][]string{
		cacheHit:      {" HIT", ` "STALE"`, " rt=0.1 cs=UPDATING", ` "-" ucs="REVALIDATED" x`, " hit", "\t[HIT]"},
		cacheMiss:     {" MISS", " EXPIRED", ` "198.51.100.1, 10.0.0.1" BYPASS`, " miss", " pass", " pipe"},
		cacheUnstated: {"", " -", ` "-"`, " cache=-", " 0.004", " synth"},
	} {
		for _, ending := range endings {
			r, err := parseRequest(usualFields + ending)
			if err != nil || r.cache != want || r.target != "/a.mp4?t=1" || r.bytes != 512 || !r.isServed() || catalog.DayOf(r.time).String() != "2024-12-31" {
				t.Errorf("%q: got %+v, %v", ending, r, err)
			}
		}
	}
}

func TestJSONLines(t *testing.T) {
	for _, text := range []string{
		`{"time_iso8601":"2024-12-31T20:15:00+00:00","remote_addr":"c","request":"GET /a.mp4?t=1 HTTP/2.0","status":"200","body_bytes_sent":"512","http_user_agent":"\x22P","upstream_cache_status":"HIT"}`,
		`{"@timestamp":"2024-12-31T20:15:00.5Z","client_ip":"c","method":"GET","url":"/a.mp4?t=1","status":200,"bytes":512,"Varnish:handling":"hit"}`,
		`{"msec":"1735676100.123","remote_addr":"c","uri":"/a.mp4","args":"t=1","status":200,"bytes_sent":512,"cache_status":"HIT","upstream":{"a":1}}`,
		`{"ts":1735676100000,"ip":"c","request_uri":"/a.mp4?t=1","size":512,"cache":"hit"}`,
		`{"time":"2024-12-31 20:15:00Z","ip":" c ","method":" get ","url":"/a.mp4?t=1 ","status":200.0,"bytes":512.0,"cache":" HIT"},`,
	} {
		r, err := parseRequest(text)
		if err != nil || r.address != "c" || r.time.Unix() != 1735676100 || r.target != "/a.mp4?t=1" || r.bytes != 512 || r.cache != cacheHit || !r.isServed() {
			t.Errorf("%s: got %+v, %v", text, r, err)
		}
	}
}

func TestTimesAsDatabasesWriteThem(t *testing.T) {
	for _, text := range []string{
		"2024-12-31 22:15:00+02:00", "2024-12-31 22:15:00+0200", "2024-12-31 22:15:00.25+02", "2024-12-31T22:15:00+02",
		"2024-12-31 17:15:00 -03:00", "2024-12-31 17:15:00 -0300", "2024-12-31T17:15:00-0300", "2024-12-31 20:15:00 UTC",
	} {
		if got, err := parseTime(text); err != nil || got.Unix() != 1735676100 {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}

func TestADoubtfulNumberIsNotRead(t *testing.T) {
	for field, want := range map[string]error{
		`"status":-1`: errStatus, `"status":200.5`: errStatus, `"bytes":-5`: errBytes, `"bytes":"150.000"`: errBytes,
	} {
		if _, err := parseRequest(`{"ts":1735676100,"url":"/a.mp4",` + field + "}"); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", field, err, want)
		}
	}
}

func FuzzParseRequest(f *testing.F) {
	f.Add(usualFields + ` "198.51.100.1" cs=HIT`)
	f.Add(`a [1] "\`)
	f.Add(`{"time":1,"url":"http://a/%zz\\x"}`)
	index := newTitleIndex([]catalog.Title{titleAt("1", "720p /v/1/master.m3u8", "1080p /v/1/master.m3u8")}, nil)
	f.Fuzz(func(t *testing.T, text string) {
		r, err := parseRequest(text)
		if err != nil {
			return
		}
		filePath, query := splitTarget(r.target)
		if m := index.find(filePath, query); r.bytes < 0 || m.title != nil && !strings.HasPrefix(filePath, "/v/1/") {
			t.Errorf("got %+v and %+v", r, m)
		}
	})
}

// titleAt takes renditions such as "720p /a.mp4".
func titleAt(id string, renditions ...string) catalog.Title {
	title := catalog.Title{ID: id, Name: id}
	for _, text := range renditions {
		height, address, _ := strings.Cut(text, " ")
		resolution, _ := catalog.ParseResolution(height)
		title.Renditions = append(title.Renditions, catalog.Rendition{Resolution: resolution, Size: 1000, URLs: []string{address}})
	}
	return title
}

func TestTitlesAreFoundByTheirURLs(t *testing.T) {
	index := newTitleIndex([]catalog.Title{
		titleAt("ladder", "720p /v/1/master.m3u8", "1080p /v/1/master.m3u8"),
		titleAt("rungs", "480p v/2/lo/index.m3u8", "720p v/2/hi/index.m3u8"),
		titleAt("plain", "720p /films/Trêve (1).mp4"),
		titleAt("smooth", "720p https://cdn.example/s.ism/Manifest"),
		titleAt("left", "720p /flat/left.mpd"),
		titleAt("right", "720p /flat/right.mpd"),
		titleAt("above", "720p /v/above.m3u8"),
		titleAt("seven", "720p /play?id=7"),
		titleAt("eight", "720p /play?id=8"),
	}, []catalog.Server{{URL: "http://127.0.0.1:8081/cdn/"}})
	for target, want := range map[string]string{
		"/v/1/master.m3u8?token=1":               "ladder 0p",
		"http://edge:8081/cdn/v/1/720p/9.ts":     "ladder 720p",
		"/v/1/1080/720.ts":                       "ladder 1080p",
		"/v/1/video_1280x720_3.m4s":              "ladder 720p",
		"/v/1/seg-720.mp4":                       "ladder 0p",
		"/v/1/480p/1.ts":                         "ladder 0p",
		"//v/2/lo/../hi/1.ts":                    "rungs 720p",
		"/films/Tr%C3%AAve%20%281%29.mp4":        "plain 720p",
		`/films/Tr\xC3\xAAve%20(1).mp4`:          "plain 720p",
		"/s.ism/QualityLevels(1)/Fragments(v=0)": "smooth 720p",
		"/flat/left.mpd":                         "left 720p",
		"/play?id=8&token=1":                     "eight 720p",
		"/play?id=9":                             "",
		"/flat/1.m4s":                            "",
		"/v/3/1.ts":                              "",
		"/v/1/poster.JPG":                        "",
		"/films/other.mp4":                       "",
		"/cdnx/v/1/1.ts":                         "",
		"":                                       "",
	} {
		var got string
		if m := index.find(splitTarget(target)); m.title != nil {
			got = m.title.ID + " " + m.resolution.String()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", target, got, want)
		}
	}
}

func TestOnlyViewingsUnderWayAreHeld(t *testing.T) {
	const viewings = 3 * leastSweep
	counter, m := newViewingCounter(), match{title: &catalog.Title{ID: "1"}}
	for i := range int64(viewings) {
		moment := time.Unix(1e9+i, 0)
		counter.add(request{address: moment.String(), time: moment}, m, false)
		if len(counter.open) > leastSweep {
			t.Fatalf("%d viewings are held", len(counter.open))
		}
	}
	var total int64
	for _, v := range counter.finish("north") {
		total += v.Count
	}
	if total != viewings {
		t.Errorf("got %d viewings, want %d", total, viewings)
	}
}
