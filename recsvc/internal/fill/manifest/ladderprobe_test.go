package manifest

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
)

func TestReadLadder(t *testing.T) {
	for name, c := range map[string]struct{ body, want string }{
		"one encoding with two kinds of audio, and what is no rung": {`#EXTM3U
#EXT-X-STREAM-INF:BANDWIDTH=1400,RESOLUTION=1280x720,CODECS="ec-3,avc1.64001f",AUDIO="surround"
v.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1100,RESOLUTION=1280x720,CODECS="mp4a.40.2,avc1.64001f",AUDIO="stereo"
v.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1100,RESOLUTION=1280x720,CODECS="mp4a.40.2,avc1.64001f",AUDIO="stereo"
backup/v.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=64,CODECS="mp4a.40.2"
audio.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=70,RESOLUTION=64x36
tiny.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=90,RESOLUTION=640x360,URI="i.m3u8"`, "HLS: 720p h264 1100"},
		"a media playlist": {"#EXTM3U\n#EXTINF:2,\n1.ts\n#EXT-X-ENDLIST", "HLS: "},
		"an advertisement, thumbnails and trick play": {`<MPD mediaPresentationDuration="PT1H">
<Period duration="PT30S"><AdaptationSet><Representation bandwidth="1" width="640" height="360"/></AdaptationSet></Period>
<Period><AdaptationSet codecs="av01.0.08M.08"><Representation bandwidth="5" width="1920" height="800"/></AdaptationSet>
<AdaptationSet contentType="image"><Representation bandwidth="2" width="1280" height="720"/></AdaptationSet>
<AdaptationSet><EssentialProperty schemeIdUri="http://dashif.org/guidelines/trickmode"/><Representation bandwidth="3" width="960" height="540"/></AdaptationSet>
</Period></MPD>`, "DASH: 1080p av1 5"},
	} {
		l, err := ReadLadder(&url.URL{Scheme: "http", Host: "edge.example", Path: "/m"}, []byte(c.body))
		var rungs []string
		for _, v := range l.Variants {
			rungs = append(rungs, fmt.Sprint(v.Resolution, " ", v.Codec, " ", v.Bitrate))
		}
		if got := l.Format + ": " + strings.Join(rungs, ", "); got != c.want || err != nil {
			t.Errorf("%s: got %q and %v, want %q", name, got, err, c.want)
		}
	}
}
