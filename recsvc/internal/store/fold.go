package store

import (
	"fmt"
	"slices"
)

// A small compressed file can repeat a few rows by the million. So an import folds
// what it has staged whenever that has doubled, and takes memory for distinct rows only.
// The folds begin above the sizes that most files reach, which then pay nothing.
const (
	foldRatingPages = 128
	foldViewsBytes  = 16 << 10
)

// RepeatedRatings returns how many of the ratings so far were folded into others, and
// how many were staged in all. The first lags behind the repeats that were read.
func (im *Import) RepeatedRatings() (repeated, all int) {
	return int(im.ratings.folded.Load()), im.changes.Ratings.Read
}

// fold keeps only the rows that can decide a rating, and returns how many it dropped.
// Those are the last undated one, which replaces whatever is stored, and the winner of those after it.
func (g *group) fold() (dropped int) {
	type pair struct {
		place byte
		title uint32
	}
	type deciders struct {
		pair
		undated, dated       verdict
		hasUndated, hasDated bool
	}
	var kept []deciders
	indexes := map[pair]int{}
	g.drain(func(place byte, title uint32, v verdict) {
		dropped++
		rated := pair{place: place, title: title}
		i, seen := indexes[rated]
		if !seen {
			i = len(kept)
			indexes[rated] = i
			kept = append(kept, deciders{pair: rated})
		}
		if d := &kept[i]; v.time == 0 {
			*d = deciders{pair: rated, undated: v, hasUndated: true}
		} else if !d.hasDated || v.replaces(d.dated) {
			d.dated, d.hasDated = v, true
		}
	})
	for _, d := range kept {
		if d.hasUndated {
			g.add(d.place, d.title, d.undated)
			dropped--
		}
		if d.hasDated {
			g.add(d.place, d.title, d.dated)
			dropped--
		}
	}
	g.foldedPages = len(g.full)
	return dropped
}

// foldIfFull adds up a title's rows of the same key, when one more might not fit their buffer.
func (s *stagedViews) foldIfFull(title int) {
	const mostRowBytes = 40
	staged := s.rows[title]
	if len(staged) < foldViewsBytes || cap(staged)-len(staged) >= mostRowBytes {
		return
	}
	rows, read, err := s.series(s.buffer, title)
	if err != nil && s.refused == nil {
		s.refused = fmt.Errorf("views of title %q: %w", s.titles.ids[title], err)
	}
	staged = staged[:0]
	for _, v := range rows {
		staged = appendRow(staged, v.Day, int(s.regions.number(v.Region)), v)
	}
	s.rows[title] = slices.Grow(staged, len(staged))
	s.buffer = rows
	s.folded += read - len(rows)
}
