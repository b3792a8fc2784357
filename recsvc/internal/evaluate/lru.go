package evaluate

import "container/list"

// lru is a cache of so many bytes that admits every miss, and evicts what was
// requested least recently.
type lru struct {
	free, capacity int64
	order          list.List // of lruEntry, the latest first
	entries        map[int]*list.Element
}

type lruEntry struct {
	rendition int
	size      int64
}

func newLRU(capacity int64) *lru {
	return &lru{free: capacity, capacity: capacity, entries: map[int]*list.Element{}}
}

// request reports whether a rendition was held. One that is larger than the
// whole cache passes through, and evicts nothing.
func (c *lru) request(rendition int, size int64) (hit bool) {
	if e, ok := c.entries[rendition]; ok {
		c.order.MoveToFront(e)
		return true
	}
	if size > c.capacity {
		return false
	}
	for c.free < size {
		oldest := c.order.Remove(c.order.Back()).(lruEntry)
		delete(c.entries, oldest.rendition)
		c.free += oldest.size
	}
	c.entries[rendition] = c.order.PushFront(lruEntry{rendition, size})
	c.free -= size
	return false
}
