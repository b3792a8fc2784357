package catalog

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// codecFamilies gives the family of each name that people and manifests (RFC 6381) have for a video codec.
var codecFamilies = map[string]string{
	"h264": "h264", "avc": "h264", "avc1": "h264", "avc3": "h264", "x264": "h264", "libx264": "h264",
	"hevc": "hevc", "h265": "hevc", "hvc1": "hevc", "hev1": "hevc", "x265": "hevc", "libx265": "hevc",
	"dvh1": "dolby-vision", "dvhe": "dolby-vision", "dolby-vision": "dolby-vision",
	"vp9": "vp9", "vp09": "vp9", "vp8": "vp8", "vp08": "vp8",
	"av1": "av1", "av01": "av1",
	"vvc": "vvc", "h266": "vvc", "vvc1": "vvc", "vvi1": "vvc",
	"vc1": "vc1", "vc-1": "vc1", "wvc1": "vc1",
}

// CodecFamily returns one name for all spellings and profiles of a video codec: "h264" for H.264 and for
// avc1.64001f. In a list such as "mp4a.40.2,hvc1.2.4.L123" it finds the video's. A codec that it does
// not know is named by its first word, in lower case.
func CodecFamily(codec string) string {
	var first string
	for name := range strings.SplitSeq(strings.ToLower(codec), ",") {
		name = strings.Replace(strings.TrimSpace(name), "h.26", "h26", 1)
		name, _, _ = strings.Cut(name, ".")
		if family, known := codecFamilies[name]; known {
			return family
		}
		if first == "" {
			first = name
		}
	}
	return first
}

// maxBitrate is far above that of any video or connection.
const maxBitrate = 1e12

var bitrateUnits = map[string]float64{
	"": 1, "bps": 1, "bit": 1,
	"k": 1e3, "kbps": 1e3, "kbit": 1e3, "m": 1e6, "mbps": 1e6, "mbit": 1e6, "g": 1e9, "gbps": 1e9, "gbit": 1e9,
}

// ParseBitrate reads bits a second from "800k", "4.5Mbps", "3 Mbit/s" or a plain number.
func ParseBitrate(s string) (int64, error) {
	text := strings.ToLower(strings.TrimSpace(strings.Replace(s, "b/s", "bps", 1)))
	m := sizePattern.FindStringSubmatch(strings.Replace(text, "bit/s", "bit", 1))
	if m == nil || bitrateUnits[m[2]] == 0 {
		return 0, fmt.Errorf("%q is not a bitrate such as 800k, 4.5Mbps or a number of bits a second", s)
	}
	number, err := strconv.ParseFloat(m[1], 64)
	bitrate := math.Round(number * bitrateUnits[m[2]])
	if err != nil || bitrate < 1 || bitrate > maxBitrate {
		return 0, fmt.Errorf("%q is not a bitrate between 1 bit and 1,000 Gbit a second", s)
	}
	return int64(bitrate), nil
}

// Decoder is what a device and its connection can take, beside a resolution. The zero value takes everything.
type Decoder struct {
	// Codecs, if any, are those that the device decodes, as [CodecFamily] names them.
	Codecs []string
	// MaxBitrate, if above 0, is the most bits a second that the connection carries.
	MaxBitrate int64
}

// Limited reports whether there is any variant that d could not play.
func (d Decoder) Limited() bool { return len(d.Codecs) > 0 || d.MaxBitrate > 0 }

// Plays reports whether d takes a variant. A codec or a bitrate that the variant does not state is no obstacle.
func (d Decoder) Plays(variant Rendition) bool {
	return d.takes(encodingOf(variant))
}

// An encoding is all that a decoder looks at in a variant.
type encoding struct {
	family  string
	bitrate int64
}

func encodingOf(variant Rendition) encoding {
	if variant.Codec == "" {
		return encoding{bitrate: variant.Bitrate}
	}
	return encoding{family: CodecFamily(variant.Codec), bitrate: variant.Bitrate}
}

func (d Decoder) takes(e encoding) bool {
	fast := d.MaxBitrate <= 0 || e.bitrate <= d.MaxBitrate
	return fast && (len(d.Codecs) == 0 || e.family == "" || slices.Contains(d.Codecs, e.family))
}
