package catalog_test

import (
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func TestCodecFamily(t *testing.T) {
	for codec, want := range map[string]string{
		"H.264": "h264", "avc1.64001f": "h264", "mp4a.40.2, hvc1.2.4.L123": "hevc", "H265": "hevc",
		"av01.0.08M.08": "av1", "vp09.00.10.08,opus": "vp9", "ProRes.422": "prores", "": "",
	} {
		if got := catalog.CodecFamily(codec); got != want {
			t.Errorf("CodecFamily(%q) = %q, want %q", codec, got, want)
		}
	}
}

func TestParseBitrate(t *testing.T) {
	// A text that is refused has 0.
	for text, want := range map[string]int64{
		"3000000": 3e6, "800k": 8e5, "4.5Mbps": 45e5, "3 Mbit/s": 3e6, "128 kb/s": 128e3, "2e6": 2e6,
		"": 0, "0": 0, "-1": 0, "fast": 0, "3MB/s": 0, "1e99": 0,
	} {
		if got, err := catalog.ParseBitrate(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("ParseBitrate(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}
