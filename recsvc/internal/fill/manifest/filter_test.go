package manifest

import (
	"encoding/xml"
	"errors"
	"io"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

const ladderHLS = `#EXTM3U
#EXT-X-DEFINE:QUERYPARAM="token"
#EXT-X-DEFINE:NAME="up",VALUE="../other"
#EXT-X-CONTENT-STEERING:SERVER-URI="/steer"
#EXT-X-SESSION-KEY:METHOD=AES-128,URI="key"
#EXT-X-SESSION-KEY:METHOD=SAMPLE-AES,URI="skd://key"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="aac",NAME="en",URI="en (1).m3u8?t={$token}"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="ec3",NAME="en",URI="ec3.m3u8"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="text",NAME="en",URI="{$up}/text.m3u8"
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="cc",NAME="en",INSTREAM-ID="CC1"
#EXT-X-STREAM-INF:BANDWIDTH=400,RESOLUTION=640x360,CODECS="avc1.42",AUDIO="aac"
360.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1100,RESOLUTION=1280x720,CODECS="mp4a.40.2,avc1.64",AUDIO="aac",SUBTITLES="text"
http://spare.test/low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1100,RESOLUTION=1280x720,CODECS="mp4a.40.2,avc1.64",AUDIO="aac",SUBTITLES="text"
low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1000,RESOLUTION=1280x720,CODECS="hvc1.2",AUDIO="ec3"
hevc.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=3000,RESOLUTION=1280x720,CODECS="avc1.64",AUDIO="ec3"
high.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=40,RESOLUTION=640x360,CODECS="avc1.42",URI="i360.m3u8"
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=300,RESOLUTION=1280x720,CODECS="avc1.64",URI="ihigh.m3u8"
#EXT-X-IMAGE-STREAM-INF:BANDWIDTH=9,RESOLUTION=320x180,URI="tiles.m3u8"
`

const filteredHLS = `#EXTM3U
#EXT-X-DEFINE:NAME="token",VALUE="abc"
#EXT-X-DEFINE:NAME="up",VALUE="../other"
#EXT-X-SESSION-KEY:METHOD=AES-128,URI="https://players.test/film/key"
#EXT-X-SESSION-KEY:METHOD=SAMPLE-AES,URI="skd://key"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="aac",NAME="en",URI="https://players.test/film/en%20(1).m3u8?t=abc"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="text",NAME="en",URI="https://players.test/other/text.m3u8"
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="cc",NAME="en",INSTREAM-ID="CC1"
#EXT-X-STREAM-INF:BANDWIDTH=400,RESOLUTION=640x360,CODECS="avc1.42",AUDIO="aac"
https://players.test/film/360.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1100,RESOLUTION=1280x720,CODECS="mp4a.40.2,avc1.64",AUDIO="aac",SUBTITLES="text"
https://players.test/film/low.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=40,RESOLUTION=640x360,CODECS="avc1.42",URI="https://players.test/film/i360.m3u8"
`

const ladderDASH = `<?xml version="1.0"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" xmlns:cenc="urn:mpeg:cenc:2013" mediaPresentationDuration="PT4S">
 <Location>whole.mpd</Location>
 <Period>
  <AdaptationSet id="1" contentType="video" codecs="avc1.64">
   <ContentProtection cenc:default_KID="1"><cenc:pssh>AAAA</cenc:pssh></ContentProtection>
   <EssentialProperty><UrlQueryInfo queryTemplate="$querypart$" useMPDUrlQuery="true"/></EssentialProperty>
   <SupplementalProperty schemeIdUri="urn:mpeg:dash:adaptation-set-switching:2016" value="2"/>
   <SegmentTemplate media="$RepresentationID$-$Number$" duration="2"/>
   <Representation id="360" height="360" bandwidth="400"/>
   <Representation id="low" height="720" bandwidth="1100"/>
   <Representation id="high" height="720" bandwidth="3000"/>
  </AdaptationSet>
  <AdaptationSet id="2" contentType="video" codecs="hvc1.2">
   <Representation id="hevc" height="720" bandwidth="1000"><BaseURL>hevc.mp4</BaseURL></Representation>
  </AdaptationSet>
  <AdaptationSet id="3" contentType="video" codecs="avc1.64">
   <EssentialProperty schemeIdUri="http://dashif.org/guidelines/trickmode" value="1"/>
   <Representation id="trick" height="720" bandwidth="1000"><BaseURL>trick.mp4</BaseURL></Representation>
  </AdaptationSet>
  <AdaptationSet id="4" contentType="audio">
   <BaseURL>http://spare.test/</BaseURL>
   <BaseURL>a &amp; b/</BaseURL>
   <Representation id="en"><SegmentList><SegmentURL media="1"/><SegmentURL media="http://edge.test/2"/></SegmentList></Representation>
  </AdaptationSet>
 </Period>
</MPD>`

const filteredDASH = `<?xml version="1.0" encoding="UTF-8"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" xmlns:cenc="urn:mpeg:cenc:2013" mediaPresentationDuration="PT4S">
 <Period>
  <AdaptationSet id="1" contentType="video" codecs="avc1.64">
   <ContentProtection cenc:default_KID="1"><cenc:pssh>AAAA</cenc:pssh></ContentProtection>
   <EssentialProperty><UrlQueryInfo queryTemplate="$querypart$" queryString="token=abc"/></EssentialProperty>
   <SegmentTemplate media="$RepresentationID$-$Number$" duration="2"/>
   <Representation id="360" height="360" bandwidth="400"><BaseURL>https://players.test/film/</BaseURL></Representation>
   <Representation id="low" height="720" bandwidth="1100"><BaseURL>https://players.test/film/</BaseURL></Representation>
  </AdaptationSet>
  <AdaptationSet id="4" contentType="audio">
   <Representation id="en"><BaseURL>https://players.test/film/a%20&amp;%20b/</BaseURL><SegmentList><SegmentURL media="1"/><SegmentURL media="https://players.test/2"/></SegmentList></Representation>
  </AdaptationSet>
 </Period>
</MPD>
`

// heldOffer has a bitrate that is nearer to that of the HEVC variant, which is not held.
var heldOffer = Offer{
	Variants: []catalog.Rendition{{Resolution: 360}, {Resolution: 720, Codec: "H.264", Bitrate: 1000}},
	Serves:   options(0).Serves,
	Origin:   &url.URL{Scheme: "https", Host: "players.test"},
}

func TestFilterOffersWhatIsHeld(t *testing.T) {
	for body, want := range map[string]string{
		ladderHLS:  filteredHLS,
		ladderDASH: filteredDASH,
		"#EXTM3U\n#EXTINF:1,\n1.ts\n#EXT-X-ENDLIST": "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nhttps://players.test/film/index?token=abc\n",
	} {
		if got, err := Filter(base, []byte(body), heldOffer); err != nil || string(got) != want {
			t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
		}
	}
}

func TestMissingCodecIsAnError(t *testing.T) {
	for _, body := range []string{ladderHLS, ladderDASH} {
		_, err := Parse(base, []byte(body), Options{Variants: []catalog.Rendition{{Resolution: 720, Codec: "av1"}}})
		if err == nil || !strings.Contains(err.Error(), "no 720p video in av1") {
			t.Errorf("got %v", err)
		}
	}
}

// requested returns the paths and queries that Parse lists for each variant in turn.
func requested(t *testing.T, base *url.URL, body []byte, variants []catalog.Rendition) (all []string) {
	t.Helper()
	for _, variant := range variants {
		resources, err := Parse(base, body, Options{Variants: []catalog.Rendition{variant}, Serves: heldOffer.Serves})
		if err != nil {
			t.Fatalf("%v in\n%s", err, body)
		}
		for _, r := range resources {
			all = append(all, Spell(heldOffer.Origin, r.URL))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// shape returns a playlist's tags, or a document's elements, without what they hold.
func shape(t *testing.T, body string) (names []string) {
	t.Helper()
	if strings.HasPrefix(body, "#") {
		for _, line := range strings.FieldsFunc(body, func(r rune) bool { return strings.ContainsRune("\n\r\u0085\u2028\u2029", r) }) {
			tag, _, _ := strings.Cut(line, ":")
			names = append(names, tag+strings.Repeat(`"`, strings.Count(line, `"`)))
		}
		return names
	}
	for decoder := xml.NewDecoder(strings.NewReader(body)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return names
		} else if err != nil {
			t.Fatalf("%v in\n%s", err, body)
		}
		if start, ok := token.(xml.StartElement); ok {
			names = append(names, start.Name.Local+strings.Repeat("=", len(start.Attr)))
		}
	}
}

// FuzzFilterURL varies a rendition's url, which is all of a title that reaches the filter. It may add
// nothing to a manifest, and a player of any rung of the result must ask for just what was filled.
func FuzzFilterURL(f *testing.F) {
	for _, seed := range [][2]string{
		{"film", "abc"},
		{"a\n#EXT-X-ENDLIST\r\u2028", "abc"},
		{`"/></BaseURL><Period>&]]>`, "abc"},
		{"{$up}/(é) 100%", "%7B%24up%7D"},
		{"film", "%0A%23EXT-X-ENDLIST"},
		{"film", `%22%2CURI%3D%22x`},
		{"film", `"><Period/>`},
		{"film", "%E2%80%A8"},
	} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, folder, token string) {
		address, err := Resolve(base, "/x"+folder+"/index?token="+token)
		if err != nil || address.RawQuery == "" {
			return
		}
		for body, usual := range map[string]string{ladderHLS: filteredHLS, ladderDASH: filteredDASH} {
			filtered, err := Filter(address, []byte(body), heldOffer)
			if err != nil || len(address.String()) > maxAddressBytes/4 {
				continue
			}
			if got, want := shape(t, string(filtered)), shape(t, usual); !slices.Equal(got, want) {
				t.Fatalf("got %q, want %q", got, want)
			}
			elsewhere := &url.URL{Scheme: "https", Host: "recs.test", Path: "/manifests/x"}
			played := requested(t, elsewhere, filtered, []catalog.Rendition{{Resolution: 360}, {Resolution: 720}})
			if filled := requested(t, address, []byte(body), heldOffer.Variants); !slices.Equal(played, filled) {
				t.Errorf("played %q\nfilled %q", played, filled)
			}
		}
	})
}

// FuzzFilterBody holds the filter to well-formed output, whatever a server sends.
func FuzzFilterBody(f *testing.F) {
	f.Add(ladderHLS)
	f.Add(ladderDASH)
	f.Fuzz(func(t *testing.T, body string) {
		if filtered, err := Filter(base, []byte(body), heldOffer); err == nil && len(shape(t, string(filtered))) == 0 {
			t.Errorf("got %q", filtered)
		}
	})
}
