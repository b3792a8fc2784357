package filltest

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A track is one of the ladder's streams, by its number in ffmpeg's output.
type track int

const (
	video360 track = iota
	video720Low
	video720High
	video1080
	audio
	subtitles
)

// The film is short, and has few frames, so that it is quick to encode and to play.
const (
	filmSeconds = 3
	filmFrames  = 5 * filmSeconds
)

const subtitleText = `WEBVTT

00:00.000 --> 00:01.000
One

00:01.000 --> 00:02.000
Two

00:02.000 --> 00:02.900
The end
`

// ffmpeg writes no subtitles for DASH, so they are added as a packager would list them.
const subtitleSet = `<AdaptationSet id="2" contentType="text" mimeType="text/vtt" lang="en">
			<Representation id="5" bandwidth="256"><BaseURL>subtitles.vtt</BaseURL></Representation>
		</AdaptationSet>
	`

// ladder is a film in four rungs, two of them at 720p, with separate audio and subtitles, as HLS and as DASH.
type ladder struct{ media }

func packageLadder(t *testing.T) ladder {
	l := ladder{media(t.TempDir())}
	for _, format := range []string{"hls", "dash"} {
		check(t, os.Mkdir(l.path(format), 0o700))
	}
	check(t, os.WriteFile(l.path("dash/subtitles.vtt"), []byte(subtitleText), 0o600))
	l.ffmpeg(t, `-f lavfi -i testsrc=d=3:s=640x360:r=5 -f lavfi -i sine=d=3 -map 0 -map 0 -map 0 -map 0 -map 1
		-sws_flags neighbor -s:v:1 1280x720 -s:v:2 1280x720 -s:v:3 1920x1080
		-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 5 -x264-params nal-hrd=cbr -c:a aac -b:a 32k`+
		constantRate(video360, 150)+constantRate(video720Low, 300)+constantRate(video720High, 600)+constantRate(video1080, 900)+` film.mp4`)
	l.ffmpeg(t, `-i film.mp4 -map 0 -c copy -f dash -seg_duration 1 -adaptation_sets`, "id=0,streams=v id=1,streams=a", entries["dash"])
	// Only with the filter does ffmpeg name the codecs in the master playlist.
	l.ffmpeg(t, `-i film.mp4 -i dash/subtitles.vtt -map 0 -map 1 -c copy -bsf:v h264_mp4toannexb
		-f hls -hls_time 1 -hls_playlist_type vod -hls_segment_type fmp4 -master_pl_name master.m3u8
		-hls_segment_filename hls/stream%v-%d.m4s -hls_fmp4_init_filename init-stream%v.mp4 -var_stream_map`,
		"v:0,s:0,agroup:a,sgroup:s v:1,agroup:a v:2,agroup:a v:3,agroup:a a:0,agroup:a,default:yes", "hls/stream%v.m3u8")

	mpd, err := os.ReadFile(l.path(entries["dash"]))
	check(t, err)
	withSubtitles := strings.Replace(string(mpd), "</Period>", subtitleSet+"</Period>", 1)
	check(t, os.WriteFile(l.path(entries["dash"]), []byte(withSubtitles), 0o600))
	return l
}

// constantRate keeps the rungs' sizes well apart, however simple the picture is.
func constantRate(rung track, kilobits int) string {
	return fmt.Sprintf(" -b:v:%d %dk -maxrate:v:%[1]d %[2]dk -bufsize:v:%[1]d %[2]dk", rung, kilobits)
}

func (l ladder) path(name string) string { return filepath.Join(string(l.media), name) }

// paths lists the tracks' files of a title on the origin, by the packager's names alone.
func (l ladder) paths(t *testing.T, f title, tracks ...track) (paths []string) {
	t.Helper()
	for _, track := range tracks {
		pattern := fmt.Sprintf(`*stream%d[.\-]*`, track)
		if track == subtitles {
			pattern = "*vtt*"
		}
		names, err := fs.Glob(os.DirFS(string(l.media)), f.format+"/"+pattern)
		if err != nil || len(names) == 0 {
			t.Fatalf("ffmpeg wrote no %s for %s: %v", pattern, f.format, err)
		}
		for _, name := range names {
			paths = append(paths, "/"+f.id+"/"+name)
		}
	}
	return paths
}

// size adds up the files that the origin has at these paths.
func (l ladder) size(t *testing.T, paths []string) (bytes int64) {
	t.Helper()
	for _, path := range paths {
		_, name, _ := strings.Cut(path[1:], "/")
		info, err := os.Stat(l.path(name))
		check(t, err)
		bytes += info.Size()
	}
	return bytes
}

// held lists all that a server needs for a player to play these rungs of a title.
func (l ladder) held(t *testing.T, f title, rungs ...track) []string {
	t.Helper()
	return slices.Concat([]string{f.path()}, l.paths(t, f, rungs...), l.paths(t, f, audio, subtitles))
}

// roomFor returns a capacity that takes these rungs of a title, and no further one.
func (l ladder) roomFor(t *testing.T, f title, rungs ...track) int64 {
	t.Helper()
	return l.size(t, l.held(t, f, rungs...)) + l.size(t, l.paths(t, f, video360))/2
}

// pathsOf returns those of the paths that are the title's.
func pathsOf(f title, paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return !strings.HasPrefix(path, "/"+f.id+"/") })
}
