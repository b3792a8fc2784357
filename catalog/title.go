package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// maxRenditionSize is far above any video and keeps a catalog's total in an int64.
const maxRenditionSize = 1e13

// maxYear is the last that RFC 3339 can write.
const maxYear = 9999

// Title is a film or an episode.
type Title struct {
	ID         string      `json:"title_id"`
	Name       string      `json:"title"`
	Genres     []string    `json:"genres"`
	Tenant     string      `json:"tenant,omitempty"`
	Renditions []Rendition `json:"renditions"`
	// Series, if given, makes the title an episode of the series of that name. Season and Episode give its place there.
	Series  string `json:"series,omitempty"`
	Season  int    `json:"season,omitempty"`
	Episode int    `json:"episode,omitempty"`
	// Duration is in seconds, or 0 if it is not known.
	Duration int `json:"duration_seconds,omitempty"`
	// MinAge and Countries say who may watch the title; see [Clearance]. Without countries it may be watched anywhere.
	MinAge    int      `json:"min_age,omitempty"`
	Countries []string `json:"countries,omitempty"`
	// Withdrawn takes the title out of every plan and every answer.
	Withdrawn bool `json:"withdrawn,omitempty"`
	// The title is on offer from AvailableFrom, inclusive, until AvailableUntil,
	// exclusive. A zero time sets no limit.
	AvailableFrom  time.Time `json:"available_from,omitzero"`
	AvailableUntil time.Time `json:"available_until,omitzero"`
}

// Rendition is a title at one resolution. Several of one resolution, which
// differ in their bitrate or codec, are the variants of one rendition.
type Rendition struct {
	Resolution Resolution `json:"resolution"`
	Size       int64      `json:"size_bytes"`
	// URLs are the paths of its manifests or plain files.
	URLs []string `json:"urls,omitempty"`
	// Bitrate is in bits a second, as the manifest states it.
	Bitrate int64 `json:"bitrate,omitempty"`
	// Codec is that of the video, in any spelling that [CodecFamily] reads.
	Codec string `json:"codec,omitempty"`
	// Shared is the part of Size that all the title's variants have in common: its audio and subtitles.
	Shared int64 `json:"shared_bytes,omitempty"`
}

// Check reports the first field of t that is not valid.
func (t Title) Check() error {
	if err := CheckID(t.ID); err != nil {
		return fmt.Errorf("title_id %w", err)
	}
	for i, r := range t.Renditions {
		if err := r.Check(); err != nil {
			return err
		}
		if slices.ContainsFunc(t.Renditions[:i], func(other Rendition) bool { return CompareVariants(other, r) == 0 }) {
			return fmt.Errorf("resolution %s is given twice, with the same bitrate and codec", r.Resolution)
		}
	}
	return cmp.Or(t.checkDates(), t.checkEpisode(), t.checkRules())
}

func (t Title) checkDates() error {
	from, until := t.AvailableFrom, t.AvailableUntil
	switch {
	case from.Year() < 1 || from.Year() > maxYear:
		return fmt.Errorf("available_from is not in the years 1 to %d", maxYear)
	case until.Year() < 1 || until.Year() > maxYear:
		return fmt.Errorf("available_until is not in the years 1 to %d", maxYear)
	case !until.IsZero() && !until.After(from):
		return fmt.Errorf("available_until %s is not after available_from %s", until.Format(time.RFC3339), from.Format(time.RFC3339))
	}
	return nil
}

// Available reports whether t is on offer at a moment: it is not withdrawn, and
// within its dates.
func (t Title) Available(at time.Time) bool {
	return !t.Withdrawn && !at.Before(t.AvailableFrom) && (t.AvailableUntil.IsZero() || at.Before(t.AvailableUntil))
}

// Check reports the first field of r that is not valid.
func (r Rendition) Check() error {
	switch {
	case r.Resolution < minResolution || r.Resolution > maxResolution:
		return fmt.Errorf("resolution %s is not between %dp and %dp", r.Resolution, minResolution, maxResolution)
	case r.Size <= 0:
		return fmt.Errorf("size_bytes %d is not above 0", r.Size)
	case r.Size > maxRenditionSize:
		return fmt.Errorf("size_bytes %d is above the limit of %s", r.Size, FormatSize(maxRenditionSize))
	case r.Shared < 0 || r.Shared >= r.Size:
		return fmt.Errorf("shared_bytes %d is not at least 0 and below size_bytes %d, which includes it", r.Shared, r.Size)
	case r.Bitrate < 0 || r.Bitrate > maxBitrate:
		return fmt.Errorf("bitrate %d is not a number of bits a second", r.Bitrate)
	case r.Codec != "":
		return CheckCodec(r.Codec)
	}
	return nil
}

// CleanGenres trims names and drops repeats, empty names, and MovieLens's two
// ways to say none: "(no genres listed)" and "unknown". Case does not tell
// genres apart. The result is never nil.
func CleanGenres(names []string) []string {
	genres := make([]string, 0, len(names))
	seen := map[string]bool{"": true, "(no genres listed)": true, "unknown": true}
	for _, name := range names {
		name = strings.TrimSpace(name)
		if key := genreKey(name); !seen[key] {
			seen[key] = true
			genres = append(genres, name)
		}
	}
	return genres
}

// genreKey is the same for names that differ only in case. Going through upper
// case joins letters with two small forms, such as σ and ς.
func genreKey(name string) string { return strings.ToLower(strings.ToUpper(name)) }
