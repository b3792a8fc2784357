package tenants

import "cmp"

// A queue is a binary heap of ids that yields the least key first. Unlike
// container/heap, it does not allocate for each entry.
type queue[K cmp.Ordered] []entry[K]

type entry[K cmp.Ordered] struct {
	key K
	id  int
}

func (q *queue[K]) push(key K, id int) {
	*q = append(*q, entry[K]{key, id})
	heap := *q
	for i := len(heap) - 1; i > 0 && heap[i].key < heap[(i-1)/2].key; i = (i - 1) / 2 {
		heap[i], heap[(i-1)/2] = heap[(i-1)/2], heap[i]
	}
}

func (q *queue[K]) pop() (key K, id int) {
	heap, last := *q, len(*q)-1
	top := heap[0]
	heap[0], *q = heap[last], heap[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && heap[child+1].key < heap[child].key {
			child++
		}
		if heap[i].key <= heap[child].key {
			break
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
	return top.key, top.id
}
