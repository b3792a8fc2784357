package manifest

import "testing"

func vod(lines string) string { return "#EXTM3U\n" + lines + "\n#EXT-X-ENDLIST\n" }

const oddLadder = `#EXTM3U
#EXT-X-STREAM-INF:RESOLUTION=416x234
tiny
#EXT-X-I-FRAME-STREAM-INF:RESOLUTION=416x234,URI="tiny-i"
#EXT-X-STREAM-INF:RESOLUTION=512x288
small
#EXT-X-STREAM-INF:RESOLUTION=368x640
upright
#EXT-X-STREAM-INF:RESOLUTION=1280x536
scope
#EXT-X-STREAM-INF:RESOLUTION=1728x720
between
#EXT-X-STREAM-INF:RESOLUTION=1920x800
wide`

var hlsExamples = []example{
	{name: "variants", body: `#EXTM3U
#EXT-X-SESSION-KEY:METHOD=AES-128,URI="key"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="hi",NAME="English, US",URI="en.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="lo",URI="en-low.m3u8"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="lo",URI="/subs/pt.m3u8"
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="cc",INSTREAM-ID="CC1"
#EXT-X-STREAM-INF:CODECS="avc1,mp4a",RESOLUTION=1920x800,AUDIO="hi",SUBTITLES="lo",CLOSED-CAPTIONS="cc"
avc.m3u8
#EXT-X-STREAM-INF:RESOLUTION=1920x1080,AUDIO="hi"
hevc.m3u8?v=2
#EXT-X-STREAM-INF:RESOLUTION=1280x720,AUDIO="lo"
720.m3u8
#EXT-X-STREAM-INF:CODECS="mp4a"
audio-only.m3u8
#EXT-X-I-FRAME-STREAM-INF:RESOLUTION=1920x800,URI="i1080.m3u8"
#EXT-X-I-FRAME-STREAM-INF:RESOLUTION=1280x720,URI="i720.m3u8"`,
		want: []string{"avc.m3u8 manifest", "hevc.m3u8?v=2 manifest", "i1080.m3u8 manifest", "en.m3u8 manifest", "http://edge.test/subs/pt.m3u8 manifest"}},
	{name: "no resolutions", body: "\ufeff#EXTM3U\r\n#EXT-X-STREAM-INF:BANDWIDTH=1\r\na\r\n#EXT-X-STREAM-INF:BANDWIDTH=2\r\nb\r\n",
		want: []string{"a manifest", "b manifest"}},
	{name: "other resolutions", body: "#EXTM3U\n#EXT-X-STREAM-INF:RESOLUTION=1280x720\na\n#EXT-X-STREAM-INF:RESOLUTION=640x360\nb",
		err: "no 1080p video, only 360p, 720p"},
	{name: "maps, keys and gaps", body: vod(`#EXT-X-KEY:METHOD=AES-128,URI="key"
#EXT-X-MAP:URI="init.mp4"
1.m4s
#EXT-X-GAP
2.m4s
#EXT-X-MAP:URI="ad.mp4",BYTERANGE="100@20"
../ad/1.m4s#t=1
#EXT-X-MAP:URI="init.mp4"
3.m4s`), want: []string{"init.mp4", "1.m4s", "ad.mp4 bytes=20-119", "http://edge.test/ad/1.m4s", "3.m4s"}},
	{name: "ranges", body: vod("#EXT-X-BYTERANGE:10@5\na\n#EXT-X-BYTERANGE:20\na\nb"),
		want: []string{"a bytes=5-14", "a bytes=15-34", "b"}},
	{name: "range of another file", body: vod("#EXT-X-BYTERANGE:10@5\na\n#EXT-X-BYTERANGE:20\nb"), err: "line 5: EXT-X-BYTERANGE has no offset"},
	{name: "empty range", body: vod("#EXT-X-BYTERANGE:0@5\na"), err: "not a byte range"},
	{name: "variables", body: vod("#EXT-X-DEFINE:NAME=\"d\",VALUE=\"v1\"\n#EXT-X-DEFINE:QUERYPARAM=\"token\"\n{$d}/1.ts?t={$token}"),
		want: []string{"v1/1.ts?t=abc"}},
	{name: "imported variable", body: vod("#EXT-X-DEFINE:IMPORT=\"d\"\n{$d}/1.ts"), err: `line 2: EXT-X-DEFINE imports "d", which no master`},
	{name: "import", body: vod("#EXT-X-DEFINE:IMPORT=\"folder\"\n#EXT-X-MAP:URI=\"{$folder}/0.mp4\"\n{$folder}/1.ts"),
		want: []string{"http://edge.test/common/0.mp4", "http://edge.test/common/1.ts"}},
	{name: "not imported", body: vod("{$folder}/1.ts"), err: `gives the variable "folder" no value`},
	{name: "no such parameter", body: vod("#EXT-X-DEFINE:QUERYPARAM=\"key\"\n1.ts?k={$key}"), err: `needs the query parameter "key"`},
	{name: "variable in a group", body: `#EXTM3U
#EXT-X-DEFINE:NAME="g",VALUE="stereo"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="stereo",URI="{$g}.m3u8"
#EXT-X-STREAM-INF:RESOLUTION=1920x1080,AUDIO="{$g}"
v.m3u8`, want: []string{"v.m3u8 manifest", "stereo.m3u8 manifest"}},
	{name: "copies on another host", body: `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="en.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="//spare.test/en.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="b",NAME="spare",URI="//spare.test/b.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=9,RESOLUTION=1920x1080,AUDIO="b"
//spare.test/v.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=9,RESOLUTION=1920x1080,AUDIO="a"
v.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=1,RESOLUTION=1920x1080,URI="i.m3u8"
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=1,RESOLUTION=1920x1080,URI="//spare.test/i.m3u8"`,
		want: []string{"v.m3u8 manifest", "i.m3u8 manifest", "en.m3u8 manifest"}},
	{name: "another codec is no copy", body: "#EXTM3U\n#EXT-X-STREAM-INF:CODECS=\"avc1\"\na\n#EXT-X-STREAM-INF:CODECS=\"hvc1\"\n//spare.test/b",
		want: []string{"a manifest", "http://spare.test/b manifest"}},
	{name: "234p", body: oddLadder, resolution: 234, want: []string{"tiny manifest", "tiny-i manifest"}},
	{name: "234p by its usual name", body: oddLadder, resolution: 240, want: []string{"tiny manifest", "tiny-i manifest"}},
	{name: "288p", body: oddLadder, resolution: 288, want: []string{"small manifest"}},
	{name: "800p", body: oddLadder, resolution: 800, want: []string{"wide manifest"}},
	{name: "upright", body: oddLadder, resolution: 368, want: []string{"upright manifest"}},
	{name: "name before height", body: oddLadder, resolution: 720, want: []string{"scope manifest"}},
	{name: "no near miss", body: oddLadder, resolution: 810, err: "no 810p video"},
	{name: "escaping", body: vod("Quay (1999) é.ts?n=é 1"), want: []string{"Quay%20(1999)%20%C3%A9.ts?n=%C3%A9%201"}},
	{name: "VOD without an end", body: "#EXTM3U\n#EXT-X-PLAYLIST-TYPE:VOD\n1.ts", want: []string{"1.ts"}},
	{name: "live", body: "#EXTM3U\n#EXT-X-PLAYLIST-TYPE:EVENT\n1.ts", err: "is live"},
	{name: "no segments", body: vod(""), err: "lists no media"},
	{name: "cut short", body: "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1", err: "has no address"},
	{name: "bad address", body: vod("//[zz"), err: `line 2: "//[zz" is not an address`},
}

func TestHLS(t *testing.T) { checkExamples(t, hlsExamples) }
func FuzzHLS(f *testing.F) { fuzz(f, hlsExamples) }
