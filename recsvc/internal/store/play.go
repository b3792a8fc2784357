package store

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sort"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// A playID identifies a play among one user's.
type playID struct {
	time    int64
	titleID string
}

// compare gives the order in which plays are stored.
func (id playID) compare(other playID) int {
	if id.time != other.time {
		return cmp.Compare(id.time, other.time)
	}
	return catalog.CompareIDs(id.titleID, other.titleID)
}

// unknownSeconds is below every length, so any report of one raises it.
const unknownSeconds = -1

// A play is a [profiles.Play] without its user.
type play struct {
	playID
	seconds    int32
	position   int32
	resolution catalog.Resolution
	list       ListStanding
	site       string
	listID     string
	// verdict is as [PlayVerdict.encode] writes it.
	verdict string
}

// isListed reports whether the play came with a list id.
func (p *play) isListed() bool { return p.listID != "" || p.list == ListUnknown }

func playOf(p profiles.Play) play {
	own := play{
		playID:     playID{time: p.Time, titleID: p.TitleID},
		seconds:    unknownSeconds,
		position:   int32(p.Position),
		resolution: p.Resolution,
		site:       p.Site,
		listID:     p.ListID,
	}
	if p.Seconds != nil {
		own.seconds = *p.Seconds
	}
	return own
}

func (p play) by(userID string) profiles.Play {
	whole := profiles.Play{
		UserID:     userID,
		TitleID:    p.titleID,
		Time:       p.time,
		Resolution: p.resolution,
		Site:       p.site,
		ListID:     p.listID,
		Position:   int(p.position),
	}
	if p.seconds != unknownSeconds {
		whole.Seconds = new(p.seconds)
	}
	return whole
}

// updatedBy returns p with what a later report of it adds: more seconds, and the fields that p lacks.
func (p play) updatedBy(later play) play {
	if p.isJudgedBetterBy(&later) {
		p.verdict = later.verdict
	}
	if p.listID == "" && later.isListed() {
		p.list = later.list
	}
	p.seconds = max(p.seconds, later.seconds)
	p.resolution = cmp.Or(p.resolution, later.resolution)
	p.site = cmp.Or(p.site, later.site)
	p.listID = cmp.Or(p.listID, later.listID)
	if p.listID == later.listID { // A position in another list says nothing of this one.
		p.position = cmp.Or(p.position, later.position)
	}
	return p
}

// isJudgedBetterBy reports whether a later report tells more of what was played or where, and of the
// rendition no less. Otherwise the first verdict stands, whatever has become of the cache since.
func (p *play) isJudgedBetterBy(later *play) bool {
	addsResolution := p.resolution == 0 && later.resolution != 0
	addsPlace := p.listID == "" && later.listID != "" || p.site == "" && later.site != ""
	sameRendition := later.resolution == p.resolution && (p.resolution != 0 || p.listID == "" || p.listID == later.listID)
	return later.verdict != "" && (addsResolution || addsPlace && sameRendition)
}

// A playSorter puts one user's reports in order, and makes one play of those that have the same id.
type playSorter struct {
	order  []playArrival
	sorted []play
}

// A playArrival stands in for a report during the sort, since it is quicker to move.
type playArrival struct {
	time  int64
	index int
}

// sort takes reports in order of arrival. The result lasts until the next call.
func (s *playSorter) sort(reports []play) []play {
	s.order = s.order[:0]
	for i := range reports {
		s.order = append(s.order, playArrival{time: reports[i].time, index: i})
	}
	slices.SortFunc(s.order, func(a, b playArrival) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return cmp.Or(reports[a.index].compare(reports[b.index].playID), a.index-b.index)
	})
	s.sorted = s.sorted[:0]
	for _, arrival := range s.order {
		report := &reports[arrival.index]
		if last := len(s.sorted) - 1; last >= 0 && s.sorted[last].playID == report.playID {
			s.sorted[last] = s.sorted[last].updatedBy(*report)
		} else {
			s.sorted = append(s.sorted, *report)
		}
	}
	return s.sorted
}

// splitAfter splits sorted plays into those up to and including an id, and the rest.
func splitAfter(plays []play, id playID) (upTo, after []play) {
	n := sort.Search(len(plays), func(i int) bool { return plays[i].compare(id) > 0 })
	return plays[:n], plays[n:]
}

// mergePlays appends two sorted runs to merged, and counts what became of those that arrived.
func mergePlays(merged, stored, arrived []play, count *Count) []play {
	for _, p := range arrived {
		var upTo []play
		upTo, stored = splitAfter(stored, p.playID)
		merged = append(merged, upTo...)
		if len(upTo) == 0 || upTo[len(upTo)-1].playID != p.playID {
			count.Added++
			merged = append(merged, p)
			continue
		}
		earlier := upTo[len(upTo)-1]
		updated := earlier.updatedBy(p)
		count.settle(true, updated == earlier)
		merged[len(merged)-1] = updated
	}
	return append(merged, stored...)
}

// These flags say which fields follow the title's id in a stored play, in this order.
const (
	hasSeconds = 1 << iota
	hasResolution
	hasSite
	hasList
	hasPosition
	hasVerdict
)

// listStandingShift puts a play's [ListStanding] in the two bits above those flags.
const listStandingShift = 6

// appendPlay writes a play, with its time as the seconds since an earlier one.
func appendPlay(b []byte, p *play, since int64) []byte {
	flagsAt := len(b)
	b = append(b, byte(p.list)<<listStandingShift)
	b = binary.AppendUvarint(b, uint64(p.time-since))
	b = appendID(b, p.titleID)
	if p.seconds != unknownSeconds {
		b[flagsAt] |= hasSeconds
		b = binary.AppendUvarint(b, uint64(p.seconds))
	}
	if p.resolution != 0 {
		b[flagsAt] |= hasResolution
		b = binary.AppendUvarint(b, uint64(p.resolution))
	}
	if p.site != "" {
		b[flagsAt] |= hasSite
		b = appendID(b, p.site)
	}
	if p.listID != "" {
		b[flagsAt] |= hasList
		b = appendID(b, p.listID)
	}
	if p.position != 0 {
		b[flagsAt] |= hasPosition
		b = binary.AppendUvarint(b, uint64(p.position))
	}
	if p.verdict != "" {
		b[flagsAt] |= hasVerdict
		b = appendID(b, p.verdict)
	}
	return b
}

// appendID writes an id, which is 1 to 256 bytes long, behind its length less one.
func appendID(b []byte, id string) []byte { return append(append(b, byte(len(id)-1)), id...) }

// appendPlays writes sorted plays, each with the seconds since the one before it.
func appendPlays(b []byte, plays []play) []byte {
	var since int64
	for i := range plays {
		b = appendPlay(b, &plays[i], since)
		since = plays[i].time
	}
	return b
}

// A playDecoder reads fields from a record. The ids that it returns share the record's memory.
// Once the record has run out, it returns zeros and sets err.
type playDecoder struct {
	rest string
	err  error
}

func (d *playDecoder) more() bool { return d.rest != "" }

func (d *playDecoder) byte() byte {
	if !d.more() {
		d.err = errDamaged
		return 0
	}
	b := d.rest[0]
	d.rest = d.rest[1:]
	return b
}

// number reads a varint.
func (d *playDecoder) number() (n int64) {
	const continues = 0x80
	rest := d.rest
	for i := range len(rest) {
		n |= int64(rest[i]&^continues) << (7 * uint(i))
		if rest[i] < continues {
			d.rest = rest[i+1:]
			return n
		}
	}
	d.rest, d.err = "", errDamaged
	return 0
}

func (d *playDecoder) id() string {
	size := int(d.byte()) + 1
	if size > len(d.rest) {
		d.rest, d.err = "", errDamaged
		return ""
	}
	id := d.rest[:size]
	d.rest = d.rest[size:]
	return id
}

// play undoes [appendPlay].
func (d *playDecoder) play(since int64) (p play) {
	p.time = since
	d.next(&p)
	return p
}

// next replaces a play by the one that follows it in the record.
func (d *playDecoder) next(p *play) {
	flags := d.byte()
	p.time += d.number()
	p.titleID = d.id()
	p.seconds, p.resolution, p.position = unknownSeconds, 0, 0
	p.site, p.listID, p.verdict = "", "", ""
	p.list = ListStanding(flags >> listStandingShift)
	if flags&hasSeconds != 0 {
		p.seconds = int32(d.number())
	}
	if flags&hasResolution != 0 {
		p.resolution = catalog.Resolution(d.number())
	}
	if flags&hasSite != 0 {
		p.site = d.id()
	}
	if flags&hasList != 0 {
		p.listID = d.id()
	}
	if flags&hasPosition != 0 {
		p.position = int32(d.number())
	}
	if flags&hasVerdict != 0 {
		p.verdict = d.id()
	}
}

// decodePlays undoes [appendPlays], and appends to plays.
func decodePlays(plays []play, record string) ([]play, error) {
	d := playDecoder{rest: record}
	for since := int64(0); d.more(); since = plays[len(plays)-1].time {
		plays = append(plays, d.play(since))
	}
	return plays, d.err
}
