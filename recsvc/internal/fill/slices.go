package fill

import (
	"context"
	"fmt"
	"net/http"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// smallestSliced is the size up to which a file is taken to lie in one slice.
const smallestSliced = 16 << 10

// confirmSlices makes sure that the server holds all of a file for which it has said HIT.
// A cache that works in slices reports only on the slice in which an answer starts, so
// one byte of each further slice is asked for.
func (e *edge) confirmSlices(ctx context.Context, whole answer) error {
	if e.SliceSize == 0 || whole.size <= smallestSliced || whole.header.Get("Accept-Ranges") != "bytes" {
		return nil
	}
	file := manifest.Resource{URL: whole.address}
	reread := false
	for _, offset := range probeOffsets(whole.size, e.SliceSize) {
		probe := request{Resource: file}
		probe.Range = fmt.Sprintf("bytes=%d-%[1]d", offset)
		got, err := e.fetch(ctx, probe)
		if err != nil || got.code != http.StatusPartialContent {
			return err // A server that ignores ranges keeps no slices.
		}
		if isHeld(e.StatusHeader, got.status) {
			continue
		}
		// Slices may be smaller than the probes suppose, so every byte gets enough uses to be stored.
		for uses := 1; uses < maxAsks && !reread; uses++ {
			if _, err := e.fetch(ctx, request{Resource: file}); err != nil {
				return err
			}
		}
		reread = true
		if _, err := e.confirm(ctx, probe); err != nil {
			return fmt.Errorf("the slice at byte %d: %w", offset, err)
		}
	}
	return nil
}

// probeOffsets returns the start of each slice but the first, and the file's last byte.
func probeOffsets(fileSize, sliceSize int64) (offsets []int64) {
	last := fileSize - 1
	for offset := sliceSize; offset < last; offset += sliceSize {
		offsets = append(offsets, offset)
	}
	return append(offsets, last)
}
