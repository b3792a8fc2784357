package store

import (
	"fmt"
	"slices"
)

// A playWriter changes users' plays, and writes only the records that differ.
// It changes each user once, unless its source shows what it has put.
type playWriter struct {
	source playSource
	target generation
	// put stores a record, and may keep both slices.
	put   func(key, value []byte) error
	count Count

	// These belong to the user who is being changed.
	userID     string
	pages      []playPage // those of the new index so far
	unusedPage int64

	// These are reused from user to user.
	sorter                 playSorter
	stored, recent, merged []play
	record                 []byte
}

func (w *playWriter) begin(userID string) (playIndex, error) {
	index, err := w.source.index(userID)
	w.userID = userID
	w.pages = w.pages[:0]
	w.unusedPage = index.unusedPageNumber()
	return index, err
}

// changed counts the plays that were added or updated so far.
func (w *playWriter) changed() int { return w.count.Added + w.count.Replaced }

// add merges a user's reports, in order of arrival, with their stored plays.
func (w *playWriter) add(userID string, reports []play) error {
	changedBefore := w.changed()
	index, err := w.begin(userID)
	if err == nil {
		err = w.merge(index, w.sorter.sort(reports))
	}
	if err == nil && w.changed() > changedBefore {
		err = w.put(w.target.key(userID), encodePlayIndex(w.pages, w.recent))
	}
	if err != nil {
		return fmt.Errorf("plays of user %q: %w", userID, err)
	}
	return nil
}

// merge writes the pages that change, and leaves the new index in w.pages and w.recent.
func (w *playWriter) merge(index playIndex, arrived []play) (err error) {
	var older []play
	if len(index.pages) > 0 {
		older, arrived = splitAfter(arrived, index.pages[len(index.pages)-1].last)
	}
	if w.stored, err = decodePlays(w.stored[:0], index.recent); err != nil {
		return err
	}
	w.recent = mergePlays(w.recent[:0], w.stored, arrived, &w.count)
	var overflow []play
	if len(w.recent) > mostRecentPlays {
		overflow, w.recent = w.recent, w.recent[:0]
	}
	for i, page := range index.pages {
		var within, appended []play
		within, older = splitAfter(older, page.last)
		if i == len(index.pages)-1 && page.plays+len(overflow) <= mostPagePlays {
			appended, overflow = overflow, nil
		}
		if err := w.mergePage(page, within, appended); err != nil {
			return err
		}
	}
	if len(overflow) == 0 {
		return nil
	}
	return w.writePages(w.takePageNumber(), overflow)
}

// mergePage gives a page the plays that arrived within its run, and some that follow it.
func (w *playWriter) mergePage(page playPage, within, appended []play) (err error) {
	changedBefore := w.changed()
	if len(within) > 0 || len(appended) > 0 {
		if w.stored, err = w.source.page(w.stored[:0], w.userID, page); err != nil {
			return err
		}
		w.merged = append(mergePlays(w.merged[:0], w.stored, within, &w.count), appended...)
	}
	if w.changed() == changedBefore && len(appended) == 0 {
		w.pages = append(w.pages, page)
		return nil
	}
	return w.writePages(page.number, w.merged)
}

// writePages splits plays evenly among as few pages as hold them. The first page takes the number.
func (w *playWriter) writePages(number int64, plays []play) error {
	for pagesLeft := (len(plays) + mostPagePlays - 1) / mostPagePlays; pagesLeft > 0; pagesLeft-- {
		run := plays[:len(plays)/pagesLeft]
		plays = plays[len(run):]
		w.pages = append(w.pages, describePage(number, run))
		w.record = appendPlays(w.record[:0], run)
		if err := w.put(w.target.playPageKey(w.userID, number), slices.Clone(w.record)); err != nil {
			return err
		}
		if pagesLeft > 1 {
			number = w.takePageNumber()
		}
	}
	return nil
}

func (w *playWriter) takePageNumber() int64 {
	w.unusedPage++
	return w.unusedPage - 1
}

// dropBefore removes a user's plays that began before a time, and returns their number.
// The target must be an overlay.
func (w *playWriter) dropBefore(userID string, cutoff int64) (dropped int, err error) {
	index, err := w.begin(userID)
	if err != nil {
		return 0, err
	}
	for _, page := range index.pages {
		droppedFromPage, err := w.trimPage(page, cutoff)
		if err != nil {
			return 0, err
		}
		dropped += droppedFromPage
	}
	if w.recent, err = decodePlays(w.recent[:0], index.recent); err != nil {
		return 0, err
	}
	kept := playsFrom(w.recent, cutoff)
	dropped += len(w.recent) - len(kept)
	switch {
	case dropped == 0:
		return 0, nil
	case len(w.pages) == 0 && len(kept) == 0:
		return dropped, w.put(w.target.key(userID), []byte(droppedRecord))
	}
	return dropped, w.put(w.target.key(userID), encodePlayIndex(w.pages, kept))
}

// trimPage reads a page only if the cutoff lies within it.
func (w *playWriter) trimPage(page playPage, cutoff int64) (dropped int, err error) {
	switch {
	case page.firstTime >= cutoff:
		w.pages = append(w.pages, page)
		return 0, nil
	case page.last.time < cutoff:
		return page.plays, w.put(w.target.playPageKey(w.userID, page.number), []byte(droppedRecord))
	}
	if w.stored, err = w.source.page(w.stored[:0], w.userID, page); err != nil {
		return 0, err
	}
	kept := playsFrom(w.stored, cutoff)
	return page.plays - len(kept), w.writePages(page.number, kept)
}

// playsFrom returns those of some sorted plays that began at a time or later.
func playsFrom(plays []play, time int64) []play {
	for len(plays) > 0 && plays[0].time < time {
		plays = plays[1:]
	}
	return plays
}
