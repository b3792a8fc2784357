package filltest

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

const low, high = "144p", "240p"

// entries has the file that a player starts from, for each format.
var entries = map[string]string{"hls": "hls/master.m3u8", "dash": "dash/film.mpd", "smooth": "smooth/Manifest", "plain": "film.mp4"}

// media is a folder with one film of three seconds in every format.
type media string

// ffmpeg runs in the folder, with the words of line and then the further arguments.
func (m media) ffmpeg(t *testing.T, line string, further ...string) []byte {
	t.Helper()
	stdout, err := m.tryFFmpeg(t, line, further...)
	check(t, err)
	return stdout
}

func (m media) tryFFmpeg(t *testing.T, line string, further ...string) ([]byte, error) {
	t.Helper()
	args := append(strings.Fields("-nostdin -v error "+line), further...)
	cmd := exec.CommandContext(t.Context(), catalogtest.Program(t, "ffmpeg", "ffmpeg"), args...)
	cmd.Dir = string(m)
	cmd.Env = append(os.Environ(), "no_proxy=*")
	return programtest.Output(cmd)
}

func packageMedia(t *testing.T) media {
	m := media(t.TempDir())
	for _, format := range []string{"hls", "dash"} {
		check(t, os.Mkdir(filepath.Join(string(m), format), 0o700))
	}
	const bitrates = " -b:v:0 100k -b:v:1 200k -b:a 32k "
	m.ffmpeg(t, `-f lavfi -i testsrc=d=3:s=426x240:r=10 -f lavfi -i sine=d=3 -map 0 -map 0 -map 1 -s:v:0 256x144
		-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 10 -c:a aac`+bitrates+`film.mp4`)
	// ffmpeg's Smooth manifest says that every track starts at 0, which holds only without the edit list.
	m.ffmpeg(t, `-ignore_editlist 1 -i film.mp4
		-map 0 -c copy -f dash -seg_duration 1 dash/film.mpd
		-map 0 -c copy`+bitrates+`-f smoothstreaming -min_frag_duration 1000000 smooth
		-map 0 -c copy -f hls -hls_time 1 -hls_playlist_type vod -hls_segment_type fmp4 -master_pl_name master.m3u8
		-hls_segment_filename hls/%v-%d.m4s -hls_fmp4_init_filename init-%v.mp4 -var_stream_map`,
		"v:0,agroup:a,name:144p v:1,agroup:a,name:240p a:0,agroup:a,name:audio", "hls/%v.m3u8")
	return m
}

// files lists, by the packager's names alone, all that a player of the title needs.
func (m media) files(t *testing.T, f title) (paths []string) {
	patterns := map[string][]string{
		"hls":    {"hls/*" + f.resolution + "*", "hls/*audio*"},
		"dash":   {"dash/*-stream" + map[string]string{low: "0", high: "1"}[f.resolution] + "*", "dash/*-stream2*"},
		"smooth": {"smooth/*(" + map[string]string{low: "100000", high: "200000"}[f.resolution] + ")/Fragments*", "smooth/*(32000)/Fragments*"},
	}
	for _, pattern := range patterns[f.format] {
		names, err := fs.Glob(os.DirFS(string(m)), pattern)
		if err != nil || len(names) < 3 {
			t.Fatalf("ffmpeg wrote only %q for %s: %v", names, pattern, err)
		}
		for _, name := range names {
			paths = append(paths, "/"+f.id+"/"+name)
		}
	}
	return append(paths, f.path())
}

var (
	hlsVariant     = regexp.MustCompile(`#EXT-X-STREAM-INF:.*\n.*\n`)
	representation = regexp.MustCompile(`(?s)<Representation .*?</Representation>`)
)

// play decodes a title through its server, and checks that picture and sound reach their end.
func (m media) play(t *testing.T, f title) {
	t.Helper()
	// ffmpeg opens every resolution that it is shown, so it is shown only the planned one.
	manifest := string(f.server.hit(t, f.path()))
	folder, height := f.server.url()+"/"+f.id+"/"+f.format+"/", strings.TrimSuffix(f.resolution, "p")
	manifest = hlsVariant.ReplaceAllStringFunc(manifest, func(variant string) string {
		if !strings.Contains(variant, "x"+height) {
			return ""
		}
		return strings.Replace(variant, "\n", "\n"+folder, 1)
	})
	manifest = representation.ReplaceAllStringFunc(manifest, func(r string) string {
		if strings.Contains(r, ` height="`) && !strings.Contains(r, ` height="`+height) {
			return ""
		}
		return r
	})
	manifest = strings.NewReplacer(`,URI="`, `,URI="`+folder, "<Period ", "<BaseURL>"+folder+"</BaseURL><Period ").Replace(manifest)
	name := "play-" + filepath.Base(f.path())
	check(t, os.WriteFile(filepath.Join(string(m), name), []byte(manifest), 0o600))

	// Picture and sound play apart, as ffmpeg ends DASH with the first stream to end.
	// framecrc prints a line for each frame, beginning with "0,".
	for stream, want := range map[string]int{"v": 3 * 10, "a": 3 * 44100 / 1024} {
		played := string(m.ffmpeg(t, "-xerror -protocol_whitelist file,http,tcp -i "+name+" -map 0:"+stream+":0 -vsync passthrough -f framecrc -"))
		if got := strings.Count(played, "\n0,"); got < want || stream == "v" && !strings.Contains(played, "x"+height+"\n") {
			t.Errorf("%s played %d of %d frames:\n%.200s", f.id, got, want, played)
		}
	}
}
