package fill

import (
	"fmt"
	"sync"

	"github.com/recsvc/recsvc/catalog"
)

// space is the account of one server's capacity during a fill.
type space struct {
	capacity int64
	// titles is by id. The map is only read once it is made.
	titles map[string]*siblings

	mu sync.Mutex
	// taken is what the planned renditions have on the server, and what those under way have claimed.
	taken int64
}

func newSpace(s *server) *space {
	room := &space{capacity: s.capacity, taken: s.stored(), titles: map[string]*siblings{}}
	for _, t := range s.targets {
		if room.titles[t.TitleID] == nil {
			room.titles[t.TitleID] = &siblings{bundles: map[int]bundles{}}
		}
		room.titles[t.TitleID].bundles[t.number] = t.Bundles
	}
	return room
}

// A claim is one rendition's part of a server's space. It leaves out the bundles that
// the title's other renditions have there. One goroutine uses it.
type claim struct {
	space     *space
	title     *siblings
	rendition int
	// brought are the bundles of the other renditions, and found those that this fill has asked for.
	brought, found bundles
	// before is what earlier fills put on the server, and whole says that this was all of the rendition.
	before int64
	whole  bool
	// expected is the rendition's size as last measured, or else the catalog's.
	expected int64
	// pictureSize is the catalog's size less its shared bytes, and pictureCounted adds up the files in no bundle.
	pictureSize, pictureCounted int64
	// taken is this claim's part of the space's.
	taken int64
	// counted adds up the files that this fill has asked for, of which there are files.
	counted, largest int64
	files            int
}

// claim waits until no other rendition of the title is being filled. It must be settled.
func (s *space) claim(t target) *claim {
	title := s.titles[t.TitleID]
	title.turn.Lock()
	c := &claim{space: s, title: title, rendition: t.number, brought: title.besides(t.number), found: bundles{}, whole: t.confirmed() || t.expired()}
	c.before = t.stored() - bundles(t.Bundles).within(c.brought)
	c.taken = c.before
	c.expected = t.fullSize - min(t.sharedSize, c.brought.total())
	c.pictureSize = t.fullSize - t.sharedSize
	if c.whole {
		c.expected = c.before
	}
	return c
}

// reserve makes sure that the rendition may have this many bytes in all.
func (c *claim) reserve(bytes int64) error {
	if c.whole && bytes <= c.before {
		return nil // They are on the server already.
	}
	c.space.mu.Lock()
	defer c.space.mu.Unlock()
	others := c.space.taken - c.taken
	if left := max(c.space.capacity-others, 0); bytes > left {
		return fmt.Errorf("does not fit: it needs about %s or more, and the server has %s of its %s left for it",
			catalog.FormatSize(bytes), catalog.FormatSize(left), catalog.FormatSize(c.space.capacity))
	}
	c.taken = max(c.taken, bytes)
	c.space.taken = others + c.taken
	return nil
}

// smallestShare is how many times smaller than a rendition's mean file its remaining
// ones may be, as audio is beside video, for its expected size still to be believed.
const smallestShare = 16

// reserveNext makes room for the first of the files that remain. A cache stores a file
// even if the request is broken off, so its size has to be judged before it is asked for.
// The expected size is believed while it leaves enough for those files, or if the catalog has
// proved exact. Otherwise the next file is taken to be as large as the largest so far.
func (c *claim) reserveNext(remaining int) error {
	left := c.expected - c.counted
	mean := c.counted / int64(max(c.files, 1))
	if left > 0 && (c.whole || c.provedExact() || left/int64(remaining) >= mean/smallestShare) {
		return c.reserve(c.expected)
	}
	return c.reserve(c.counted + c.largest)
}

// provedExact reports whether the picture has come to the catalog's size to the byte. The rest of
// that size is then believed too, however little it leaves for subtitles or the last of the audio.
func (c *claim) provedExact() bool { return c.pictureCounted == c.pictureSize }

// largestFile keeps a false Content-Length from overflowing the sums.
const largestFile = 1 << 44

// has reports whether another rendition has brought a bundle, so that it takes no more room.
func (c *claim) has(bundle string) bool { return c.brought[bundle] > 0 }

// addFile returns a function that counts one more file, and is told its size as that becomes known.
// The bundle is "" for a file that is in none.
func (c *claim) addFile(bundle string) func(size int64) error {
	if c.has(bundle) {
		c.found[bundle] = c.brought[bundle]
		return nil
	}
	c.files++
	start := c.counted
	return func(size int64) error {
		size = min(size, largestFile)
		if start+size <= c.counted {
			return nil
		}
		if bundle == "" {
			c.pictureCounted += start + size - c.counted
		} else {
			c.found[bundle] += start + size - c.counted
		}
		c.counted = start + size
		c.largest = max(c.largest, size)
		return c.reserve(c.counted)
	}
}

// settle gives back what was claimed and not used. It returns all that the rendition has on
// the server, and the bundles in that. What a failed attempt has put there takes room too.
func (c *claim) settle(confirmed bool) (bytes int64, whole bundles) {
	defer c.title.turn.Unlock()
	stored := c.counted
	if confirmed {
		c.title.bundles[c.rendition] = c.found
	} else {
		stored = max(stored, c.before)
	}
	whole = c.title.bundles[c.rendition]
	c.space.mu.Lock()
	defer c.space.mu.Unlock()
	c.space.taken += stored - c.taken
	c.taken = stored
	return stored + whole.within(c.brought), whole
}
