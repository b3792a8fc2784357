package manifest

import "testing"

func vod(lines string) string { return "#EXTM3U\n" + lines + "\n#EXT-X-ENDLIST\n" }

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
	{name: "imported variable", body: vod("#EXT-X-DEFINE:IMPORT=\"d\"\n{$d}/1.ts"), err: "IMPORT is not supported"},
	{name: "VOD without an end", body: "#EXTM3U\n#EXT-X-PLAYLIST-TYPE:VOD\n1.ts", want: []string{"1.ts"}},
	{name: "live", body: "#EXTM3U\n#EXT-X-PLAYLIST-TYPE:EVENT\n1.ts", err: "is live"},
	{name: "no segments", body: vod(""), err: "lists no media"},
	{name: "cut short", body: "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1", err: "has no address"},
	{name: "bad address", body: vod("//[zz"), err: `line 2: "//[zz" is not an address`},
}

func TestHLS(t *testing.T) { checkExamples(t, hlsExamples) }
func FuzzHLS(f *testing.F) { fuzz(f, hlsExamples) }
