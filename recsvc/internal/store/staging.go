package store

import (
	"encoding/binary"
	"sync/atomic"

	"github.com/recsvc/recsvc/profiles"
)

const (
	groupUsers  = 256 // so that a user's place in a group is one byte
	batchRows   = 1 << 15
	pageBytes   = 16 << 10
	maxRowBytes = 1 + 4 + maxVerdictBytes
)

// stagedRatings holds an import's ratings in about eleven bytes each.
//
// They are kept by groups of users. The groups are few enough for the end of
// each to stay in the processor's cache, whatever the order of the rows, and
// small enough to be sorted there later.
type stagedRatings struct {
	users, titles interner
	titleRows     []int // by title number
	groups        []group
	folded        atomic.Int64 // the rows that [group.fold] has dropped

	filer filer[profiles.Rating]
}

// A group holds its users' rows in order of arrival, in pages that never move.
type group struct {
	full        [][]byte
	last        []byte
	foldedPages int // how many were full after the last fold
}

func (s *stagedRatings) add(r profiles.Rating) {
	s.filer.add(r, s)
}

// finish must come before the groups are read.
func (s *stagedRatings) finish() { s.filer.finish(s) }

func (s *stagedRatings) file(r profiles.Rating) {
	user, title := s.users.number(r.UserID), s.titles.number(r.TitleID)
	if int(title) == len(s.titleRows) {
		s.titleRows = append(s.titleRows, 0)
	}
	s.titleRows[title]++
	if int(user/groupUsers) == len(s.groups) {
		s.groups = append(s.groups, group{last: make([]byte, 0, pageBytes)})
	}
	g := &s.groups[user/groupUsers]
	g.add(byte(user%groupUsers), title, verdict{r.Value, r.Time})
	if len(g.full) >= max(foldRatingPages, 2*g.foldedPages) {
		s.folded.Add(int64(g.fold()))
	}
}

// sortUsers numbers the users anew, so that each group's are neighbours in the store. Only the groups may be read afterwards.
func (s *stagedRatings) sortUsers() {
	ids, numbers := make([]string, len(s.users.ids)), make([]int, len(s.users.ids))
	for number, user := range inOrderOfIDs(s.users.ids) {
		ids[number], numbers[user] = s.users.ids[user], number
	}
	groups := make([]group, len(s.groups))
	for g := range s.groups {
		s.groups[g].drain(func(place byte, title uint32, v verdict) {
			number := numbers[g*groupUsers+int(place)]
			groups[number/groupUsers].add(byte(number%groupUsers), title, v)
		})
	}
	s.users, s.groups = interner{ids: ids}, groups
}

func (g *group) add(place byte, title uint32, v verdict) {
	if len(g.last) > pageBytes-maxRowBytes {
		g.full, g.last = append(g.full, g.last), make([]byte, 0, pageBytes)
	}
	page := binary.LittleEndian.AppendUint32(append(g.last, place), title)
	g.last = appendVerdict(page, v)
}

// drain passes on the group's rows in order of arrival, and frees them.
func (g *group) drain(visit func(place byte, title uint32, v verdict)) {
	for _, page := range append(g.full, g.last) {
		for len(page) > 0 {
			v, rest, _ := cutVerdict(page[5:]) // add wrote it whole.
			visit(page[0], binary.LittleEndian.Uint32(page[1:]), v)
			page = rest
		}
	}
	*g = group{}
}
