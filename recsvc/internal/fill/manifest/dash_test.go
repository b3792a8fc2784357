package manifest

import (
	"strings"
	"testing"
)

// video is a manifest of ten seconds with one representation.
func video(inner string) string {
	return `<MPD mediaPresentationDuration="PT10S"><Period><AdaptationSet><Representation id="v" bandwidth="800" width="1920" height="1080">` +
		inner + `</Representation></AdaptationSet></Period></MPD>`
}

// withQuery is a manifest of one segment, under a UrlQueryInfo with some attributes.
func withQuery(attributes string) string {
	return video(`<EssentialProperty><UrlQueryInfo ` + attributes + `/></EssentialProperty><SegmentTemplate initialization="0?v=2" media="1"/>`)
}

// lasting is a manifest of some duration in segments of two seconds.
func lasting(duration string) string {
	return strings.Replace(video(`<SegmentTemplate media="$Number$" duration="2"/>`), "PT10S", duration, 1)
}

var dashExamples = []example{
	{name: "a little over", body: lasting("PT4.021S"), want: []string{"1", "2", "3 optional"}},
	{name: "a little under", body: lasting("PT3.5S"), want: []string{"1", "2 optional"}},
	{name: "the only segment", body: lasting("PT1S"), want: []string{"1"}},
	{name: "a listed last segment", body: video(`<SegmentTemplate media="$Number$"><SegmentTimeline><S d="6" r="1"/></SegmentTimeline></SegmentTemplate>`),
		want: []string{"1", "2"}},
	{name: "the manifest's query", body: withQuery(`queryTemplate="$querypart$" useMPDUrlQuery="true"`), want: []string{"0?v=2&token=abc", "1?token=abc"}},
	{name: "a given query", body: withQuery(`queryTemplate="$querypart$" queryString="a=1&amp;b=%2F"`), want: []string{"0?v=2&a=1&b=%2F", "1?a=1&b=%2F"}},
	{name: "a query for other requests", body: withQuery(`queryTemplate="$querypart$" queryString="a=1" includeInRequests="mpd"`), want: []string{"0?v=2", "1"}},
	{name: "queries of two levels", body: `<MPD><SupplementalProperty><ExtUrlQueryInfo queryTemplate="$querypart$" useMPDUrlQuery="true"/></SupplementalProperty><Period>
		<AdaptationSet><EssentialProperty><UrlQueryInfo queryTemplate="$querypart$" queryString="a=1"/></EssentialProperty><Representation><BaseURL>v</BaseURL></Representation></AdaptationSet>
		<AdaptationSet><Representation><BaseURL>en</BaseURL></Representation></AdaptationSet></Period></MPD>`, want: []string{"v?token=abc&a=1", "en?token=abc"}},
	{name: "query template", body: withQuery(`queryTemplate="t=$query:token$" useMPDUrlQuery="true"`), err: "only the queryTemplate"},
	{name: "query order", body: withQuery(`queryTemplate="$querypart$" useMPDUrlQuery="true" queryString="a=1"`), err: "differ on the order"},
	{name: "query spelling", body: withQuery(`queryTemplate="$querypart$" queryString="acl=/film"`), err: "differ on how to spell"},
	{name: "remote query", body: withQuery(`href="query.xml"`), err: "xlink:href"},
	{name: "a mirror first", body: video(`<BaseURL>http://spare.test/v</BaseURL><BaseURL>v</BaseURL>`), want: []string{"v"}},
	{name: "only mirrors", body: video(`<BaseURL>http://a.test/v</BaseURL><BaseURL>http://b.test/v</BaseURL>`), want: []string{"http://a.test/v"}},
	{name: "odd height", body: strings.Replace(video(`<BaseURL>v</BaseURL>`), "1080", "800", 1), resolution: 800, want: []string{"v"}},
	{name: "odd height alone", body: strings.Replace(video(`<BaseURL>v</BaseURL>`), `width="1920" height="1080"`, `height="234"`, 1), resolution: 240, want: []string{"v"}},
	{name: "numbers", body: video(`<SegmentTemplate initialization="$RepresentationID$.mp4" media="$Bandwidth$$$$Number%05d$" timescale="10" duration="40"/>`),
		want: []string{"v.mp4", "800$00001", "800$00002", "800$00003 optional"}},
	{name: "exact fit from zero", body: video(`<SegmentTemplate media="$Number$" startNumber="0" duration="5"/>`), want: []string{"0", "1"}},
	{name: "end number", body: video(`<SegmentTemplate media="$Number$" endNumber="2" duration="1"/>`), want: []string{"1", "2"}},
	{name: "timeline", body: video(`<SegmentTemplate media="$Number$-$Time$" timescale="10" presentationTimeOffset="1000"><SegmentTimeline>
		<S t="1000" d="10" r="1"/><S d="15" r="-1"/><S t="1050" d="20" r="-1"/></SegmentTimeline></SegmentTemplate>`),
		want: []string{"1-1000", "2-1010", "3-1020", "4-1035", "5-1050", "6-1070", "7-1090 optional"}},
	{name: "one file", body: video(`<BaseURL>v.mp4</BaseURL><SegmentBase indexRange="9-99"><Initialization range="0-8"/></SegmentBase>`),
		want: []string{"v.mp4"}},
	{name: "list", body: video(`<BaseURL>v.mp4</BaseURL><SegmentList><Initialization range="0-8"/><SegmentURL mediaRange="9-99"/><SegmentURL media="2.m4s"/></SegmentList>`),
		want: []string{"v.mp4 bytes=0-8", "v.mp4 bytes=9-99", "2.m4s"}},
	{name: "selection and inheritance", body: `<?xml version="1.0"?><MPD xmlns="urn:mpeg:dash:schema:mpd:2011" mediaPresentationDuration="P0Y0M0DT0H1M0.0S">
		<BaseURL>a/</BaseURL><BaseURL>http://mirror.test/</BaseURL><Period><BaseURL>b/</BaseURL>
		<AdaptationSet mimeType="video/mp4" width="1920"><BaseURL>c/</BaseURL><SegmentTemplate media="$RepresentationID$-$Number$" duration="30"/>
			<Representation id="wide" height="800"><BaseURL> d/ </BaseURL><SegmentTemplate startNumber="7"/></Representation>
			<Representation id="small" width="1280" height="720"/></AdaptationSet>
		<AdaptationSet contentType="audio"><Representation><BaseURL>en.mp4</BaseURL></Representation></AdaptationSet>
		<AdaptationSet mimeType="text/vtt"><Representation><BaseURL>pt.vtt</BaseURL></Representation></AdaptationSet>
		<AdaptationSet mimeType="image/jpeg"><Representation width="3200" height="180"><BaseURL>tiles.jpg</BaseURL></Representation></AdaptationSet>
		</Period></MPD>`, want: []string{"a/b/c/d/wide-7", "a/b/c/d/wide-8", "a/b/en.mp4", "a/b/pt.vtt", "a/b/tiles.jpg"}},
	{name: "periods", body: `<MPD mediaPresentationDuration="PT5S">
		<Period><SegmentTemplate media="a$Number$" duration="1"/><AdaptationSet><Representation height="1080"/></AdaptationSet></Period>
		<Period start="PT2S" duration="PT1S"><SegmentTemplate media="$RepresentationID$$Number$" duration="1"/>
			<AdaptationSet><Representation id="low" height="360"/><Representation id="ad" height="720"/><Representation id="high" height="2160"/></AdaptationSet></Period>
		<Period><SegmentTemplate media="b$Number$" duration="1"/><AdaptationSet><Representation height="1080"/></AdaptationSet></Period></MPD>`,
		want: []string{"a1", "a2", "ad1", "b1", "b2"}},
	{name: "other resolutions", body: `<MPD><Period><AdaptationSet><Representation height="720"/></AdaptationSet></Period></MPD>`, err: "no 1080p video, only 720p"},
	{name: "live", body: `<MPD type="dynamic"/>`, err: "is live"},
	{name: "endless", body: `<MPD><Period><AdaptationSet><Representation><SegmentTemplate media="$Number$" duration="1"/></Representation></AdaptationSet></Period></MPD>`, err: "unknown duration"},
	{name: "remote period", body: `<MPD xmlns:xlink="http://www.w3.org/1999/xlink"><Period xlink:href="ad.xml"/></MPD>`, err: "xlink:href"},
	{name: "no address", body: video(""), err: `period 1: representation "v": neither`},
	{name: "no duration", body: video(`<SegmentTemplate media="$Time$"><SegmentTimeline><S r="-1"/></SegmentTimeline></SegmentTemplate>`), err: "no duration"},
	{name: "unknown identifier", body: video(`<SegmentTemplate media="$Frame$"/>`), err: "$Frame$ is not supported"},
	{name: "bad range", body: video(`<SegmentList><SegmentURL media="a" mediaRange="0-1&#10;X: y"/></SegmentList>`), err: "not a byte range"},
	{name: "bad duration", body: `<MPD mediaPresentationDuration="10s"/>`, err: "not a duration"},
	{name: "cut short", body: `<MPD><Period>`, err: "malformed DASH"},
}

func TestDASH(t *testing.T) { checkExamples(t, dashExamples) }
func FuzzDASH(f *testing.F) { fuzz(f, dashExamples) }
