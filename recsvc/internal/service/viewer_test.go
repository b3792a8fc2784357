package service

import (
	"errors"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"
)

func mustGet(t rapid.TB, c *viewerCache, id string, read func() *viewer) *viewer {
	v, err := c.get(id, func() (*viewer, error) { return read(), nil })
	if err != nil {
		t.Errorf("getting %s: %v", id, err)
	}
	return v
}

func TestViewerCacheKeepsItsBudget(t *testing.T) {
	const budget, share = 64_000, 1000
	rapid.Check(t, func(t *rapid.T) {
		c := newViewerCache(budget)
		for range 200 {
			id := strconv.Itoa(rapid.IntRange(0, 300).Draw(t, "id"))
			size := rapid.OneOf(rapid.IntRange(1, share), rapid.Just(share/2), rapid.Just(budget+1)).Draw(t, "size")
			if rapid.Bool().Draw(t, "forget") {
				c.forget(id)
			}
			v := mustGet(t, c, id, func() *viewer { return &viewer{bytes: size} })
			shard, held := c.shard(id), 0
			for _, kept := range shard.viewers {
				held += kept.bytes
			}
			if held != shard.bytes || held > share {
				t.Fatalf("a shard holds %d bytes and counts %d, of a budget of %d", held, shard.bytes, share)
			}
			if v.bytes <= share && mustGet(t, c, id, func() *viewer { return &viewer{} }) != v {
				t.Fatalf("a viewer of %d bytes was read again at once", v.bytes)
			}
		}
	})
}

func TestViewerReadBeforeForgetIsNotKept(t *testing.T) {
	c := newViewerCache(viewerCacheBytes)
	stale, fresh := &viewer{}, &viewer{}
	mustGet(t, c, "ana", func() *viewer {
		c.forget("ana")
		return stale
	})
	if mustGet(t, c, "ana", func() *viewer { return fresh }) != fresh {
		t.Error("the viewer that was read before the forget was kept")
	}
}

func TestWriterSeesItsWriteAmongReaders(t *testing.T) {
	c := newViewerCache(viewerCacheBytes)
	var stored atomic.Pointer[viewer]
	stored.Store(&viewer{})
	var readers sync.WaitGroup
	defer readers.Wait()
	for range 4 {
		readers.Go(func() {
			for range 20_000 {
				mustGet(t, c, "ana", stored.Load)
			}
		})
	}
	for write := range 20_000 {
		written := &viewer{}
		stored.Store(written)
		c.forget("ana")
		if mustGet(t, c, "ana", stored.Load) != written {
			t.Fatalf("write %d was not seen", write)
		}
	}
}

func TestFailedReadIsNotKept(t *testing.T) {
	c, failed := newViewerCache(viewerCacheBytes), errors.New("failed")
	if _, err := c.get("ana", func() (*viewer, error) { return &viewer{}, failed }); !errors.Is(err, failed) {
		t.Errorf("got error %v, want %v", err, failed)
	}
	if v := (&viewer{}); mustGet(t, c, "ana", func() *viewer { return v }) != v {
		t.Error("the viewer was not read again")
	}
}
