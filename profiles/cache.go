package profiles

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// Cache is a set of cached renditions, laid out for one [Ranker]. It is immutable.
type Cache struct {
	renditions bitSet
	// titles and cohorts have those of which any rendition is held.
	titles, cohorts bitSet
	playable        [][]holding // by device rank; a title's best rendition first
	// within is nil, or a cache that holds all that this one does.
	within *Cache
}

// holding is a cached rendition as a device of one rank sees it.
type holding struct {
	title, rendition, cohort int32
	rank                     int16
	best                     bool // whether the device can play no better one
}

// Cache lays out a set of renditions, by number.
func (r *Ranker) Cache(renditions *roaring.Bitmap) *Cache {
	c := &Cache{
		renditions: newBitSet(r.catalog.NumRenditions()), titles: newBitSet(len(r.places)), cohorts: newBitSet(r.layout.Cohorts),
		playable: make([][]holding, len(r.playable)),
	}
	for device, playable := range r.playable {
		for _, v := range slices.Backward(roaring.And(renditions, playable).ToArray()) {
			title := r.catalog.TitleOf(int(v))
			best, _ := r.catalog.Best(title, device)
			c.renditions.add(int(v))
			c.titles.add(title)
			c.cohorts.add(int(r.layout.Cohort[title]))
			c.playable[device] = append(c.playable[device], holding{
				title: int32(title), rendition: int32(v), cohort: r.layout.Cohort[title],
				rank: int16(r.catalog.RankOf(int(v))), best: best == int(v),
			})
		}
	}
	return c
}

// CacheWithin is [Ranker.Cache] for a part of a whole cache, such as what has been filled so far.
// A [Shortlist] that was made for the whole then serves the part as well.
func (r *Ranker) CacheWithin(whole *Cache, renditions *roaring.Bitmap) *Cache {
	c := r.Cache(renditions)
	if c.cohorts.within(whole.cohorts) && c.titles.within(whole.titles) {
		c.within = whole
	}
	return c
}

// Bytes estimates the memory that the cache takes.
func (c *Cache) Bytes() int {
	bytes := bytesOf(c.renditions) + bytesOf(c.titles) + bytesOf(c.cohorts) + bytesOf(c.playable)
	for _, holdings := range c.playable {
		bytes += bytesOf(holdings)
	}
	return bytes
}

// A bitSet has a bit for each of some numbers, and answers with one read.
type bitSet []uint64

func newBitSet(numbers int) bitSet { return make(bitSet, numbers/64+1) }

func (s bitSet) add(number int) { s[uint(number)/64] |= 1 << (uint(number) % 64) }

// addAll takes a set that is no longer than s.
func (s bitSet) addAll(other bitSet) {
	for word, numbers := range other {
		s[word] |= numbers
	}
}

func (s bitSet) remove(number int) { s[uint(number)/64] &^= 1 << (uint(number) % 64) }

func (s bitSet) has(number int) bool { return s[uint(number)/64]>>(uint(number)%64)&1 != 0 }

func (s bitSet) within(other bitSet) bool {
	return slices.EqualFunc(s, other, func(own, others uint64) bool { return own&^others == 0 })
}
