// Package lru simulates the reactive cache that the experiments replay requests against.
// It keeps the sizes of renditions, and no content.
package lru

import "container/list"

// Cache is a cache of so many bytes that admits every miss, and evicts what was
// requested least recently.
type Cache struct {
	free, capacity int64
	order          list.List // of entry, the latest first
	entries        map[int]*list.Element
}

type entry struct {
	rendition int
	size      int64
}

// New returns an empty cache of so many bytes.
func New(capacity int64) *Cache {
	return &Cache{free: capacity, capacity: capacity, entries: map[int]*list.Element{}}
}

// Request reports whether a rendition was held. One that is larger than the
// whole cache passes through, and evicts nothing.
func (c *Cache) Request(rendition int, size int64) (hit bool) {
	if e, ok := c.entries[rendition]; ok {
		c.order.MoveToFront(e)
		return true
	}
	if size > c.capacity {
		return false
	}
	for c.free < size {
		oldest := c.order.Remove(c.order.Back()).(entry)
		delete(c.entries, oldest.rendition)
		c.free += oldest.size
	}
	c.entries[rendition] = c.order.PushFront(entry{rendition, size})
	c.free -= size
	return false
}

// Holds reports whether a rendition is held, and changes nothing.
func (c *Cache) Holds(rendition int) bool {
	_, ok := c.entries[rendition]
	return ok
}
