package store

import (
	"encoding/binary"
	"fmt"
)

const (
	// mostRecentPlays is how many plays a user's index holds itself. It is small, since every write copies them.
	mostRecentPlays = 32
	// mostPagePlays is how many plays a page holds. It is large, since a read looks up every page.
	mostPagePlays = 512
	// listedPage is added to the stored count of a page's plays if the page is listed.
	listedPage = 2 * mostPagePlays
)

// A playIndex is the record under a user's id. It lists the pages that hold their
// older plays, and holds the latest ones, so that most writes touch no page.
type playIndex struct {
	pages []playPage // oldest first
	// recent is the plays that follow the last page, as [appendPlays] writes them.
	recent string
}

// A playPage describes a record that holds a run of one user's plays.
type playPage struct {
	number    int64 // in its key
	plays     int
	firstTime int64
	last      playID
	// listed says that some of its plays came with a list id.
	listed bool
}

func describePage(number int64, run []play) playPage {
	page := playPage{number: number, plays: len(run), firstTime: run[0].time, last: run[len(run)-1].playID}
	for i := range run {
		page.listed = page.listed || run[i].isListed()
	}
	return page
}

func (x playIndex) isEmpty() bool { return len(x.pages) == 0 && x.recent == "" }

func (x playIndex) unusedPageNumber() (number int64) {
	for _, page := range x.pages {
		number = max(number, page.number+1)
	}
	return number
}

func encodePlayIndex(pages []playPage, recent []play) []byte {
	record := binary.AppendUvarint(nil, uint64(len(pages)))
	for _, page := range pages {
		plays := int64(page.plays)
		if page.listed {
			plays += listedPage
		}
		for _, field := range [...]int64{page.number, plays, page.firstTime, page.last.time - page.firstTime} {
			record = binary.AppendUvarint(record, uint64(field))
		}
		record = appendID(record, page.last.titleID)
	}
	return appendPlays(record, recent)
}

func decodePlayIndex(record string) (index playIndex, err error) {
	d := playDecoder{rest: record}
	for left := d.number(); left > 0 && d.err == nil; left-- {
		var page playPage
		page.number = d.number()
		plays := int(d.number())
		page.plays, page.listed = plays%listedPage, plays >= listedPage
		page.firstTime = d.number()
		page.last.time = page.firstTime + d.number()
		page.last.titleID = d.id()
		index.pages = append(index.pages, page)
	}
	index.recent = d.rest
	return index, d.err
}

// playPagesPrefix begins the keys of a user's pages. They sort after those of all indexes.
func (g generation) playPagesPrefix(userID string) []byte {
	const pageKey = textID + 1
	return appendID(append(g.prefix(), pageKey), userID)
}

func (g generation) playPageKey(userID string, number int64) []byte {
	return binary.AppendUvarint(g.playPagesPrefix(userID), uint64(number))
}

// A playSource reads the live records of plays, through the overlay if there is one.
type playSource struct {
	reader *Reader
	// edited holds the records of a draft, which come before the reader's. It may be nil.
	edited map[string][]byte
	// isEmpty says that there are no plays, which spares looking each user up.
	isEmpty bool
}

// get returns a copy of a record, or "" if there is none. It builds its key with keyIn.
func (s playSource) get(keyIn func(generation) []byte) (record string, err error) {
	if s.isEmpty {
		return "", nil
	}
	base, top := s.reader.head.plays()
	key := keyIn(top)
	if value, edited := s.edited[string(key)]; edited {
		return string(value), nil
	}
	keep := func(value []byte) error {
		record = string(value)
		return nil
	}
	found, err := s.reader.get(key, keep)
	if !found && err == nil && top != base {
		_, err = s.reader.get(keyIn(base), keep)
	}
	if record == droppedRecord {
		return "", err
	}
	return record, err
}

// index returns an empty one for a user without plays.
func (s playSource) index(userID string) (playIndex, error) {
	record, err := s.get(func(g generation) []byte { return g.key(userID) })
	if record == "" {
		return playIndex{}, err
	}
	return decodePlayIndex(record)
}

// page appends a page's plays to plays.
func (s playSource) page(plays []play, userID string, page playPage) ([]play, error) {
	record, err := s.pageRecord(userID, page)
	if err != nil {
		return nil, err
	}
	return decodePlays(plays, record)
}

func (s playSource) pageRecord(userID string, page playPage) (string, error) {
	record, err := s.get(func(g generation) []byte { return g.playPageKey(userID, page.number) })
	if err == nil && record == "" {
		err = fmt.Errorf("page %d is missing: %w", page.number, errDamaged)
	}
	return record, err
}
