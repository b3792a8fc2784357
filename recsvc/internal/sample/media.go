package sample

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/recsvc/recsvc/catalog"
)

// mediaScale divides all sizes in a sample with media, so that a film takes some tens of kilobytes.
const mediaScale = 100_000

// A sample with media has several files for each title, and sorts its plays in memory.
const maxMediaTitles, maxMediaSeries, maxMediaPlays = 20_000, 500, 10_000_000

// mediaFolder is the root of the origin.
const mediaFolder = "media"

// scaled returns the bytes that stand for so many real ones.
func (s Size) scaled(bytes int64) int64 {
	if s.Media {
		return bytes / mediaScale
	}
	return bytes
}

func masterURL(title int) string { return fmt.Sprintf("/vod/%d/master.m3u8", title+1) }

// A mediaFile is a playlist, which has a text, or a segment, which is all zeros.
type mediaFile struct {
	url, text string
	size      int64
}

const mediaPlaylist = `#EXTM3U
#EXT-X-TARGETDURATION:6
#EXT-X-PLAYLIST-TYPE:VOD
#EXTINF:6,
1.ts
#EXT-X-ENDLIST
`

// filesOf returns what a player of one of a title's renditions fetches, which adds up to the rendition's size.
func (w *world) filesOf(title int, r catalog.Rendition) []mediaFile {
	master := "#EXTM3U\n"
	for _, offered := range w.renditionsOf(title) {
		const bitsPerLine = 5000
		height := int(offered.Resolution)
		master += fmt.Sprintf("#EXT-X-STREAM-INF:BANDWIDTH=%d,RESOLUTION=%dx%d\n%s/index.m3u8\n", height*bitsPerLine, height*16/9, height, offered.Resolution)
	}
	folder := path.Join(path.Dir(masterURL(title)), r.Resolution.String())
	return []mediaFile{
		{url: masterURL(title), text: master, size: int64(len(master))},
		{url: folder + "/index.m3u8", text: mediaPlaylist, size: int64(len(mediaPlaylist))},
		{url: folder + "/1.ts", size: w.scaled(r.Size) - int64(len(master)+len(mediaPlaylist))},
	}
}

// writeMedia makes the folder root, and removes it again if it fails.
func (w *world) writeMedia(ctx context.Context, root string) (err error) {
	if err := os.Mkdir(root, 0o755); errors.Is(err, fs.ErrExist) {
		return errTaken(root)
	} else if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, os.RemoveAll(root))
		}
	}()
	for title := range w.allTitles() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, r := range w.renditionsOf(title) {
			for _, file := range w.filesOf(title, r) {
				if err := file.write(root); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (f mediaFile) write(root string) error {
	name := filepath.Join(root, filepath.FromSlash(f.url))
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(name, []byte(f.text), 0o644); err != nil {
		return err
	}
	return os.Truncate(name, f.size)
}
