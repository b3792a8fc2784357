package tenants

// A search is the memory that one shortest-path search leaves to the next.
type search struct {
	distance []int64 // by node
	via      []int   // by node: the edge that reached it
	frontier queue[int64]
}

// nearestShortage runs Dijkstra's method from a node with excess to the nearest node that
// lacks flow, which undoing flow can always reach. It then changes the prices so that the
// path costs nothing, either way.
func (n *network) nearestShortage(source int) (target int) {
	s := &n.search
	for node := range s.distance {
		s.distance[node] = closed
	}
	s.distance[source], s.frontier = 0, s.frontier[:0]
	s.frontier.push(0, source)
	nearest := int64(closed)
	for len(s.frontier) > 0 && s.frontier[0].key < nearest {
		distance, node := s.frontier.pop()
		if distance > s.distance[node] {
			continue
		}
		first, base := n.first[node], distance+n.price[node]
		for i, e := range n.edges[first:n.first[node+1]] {
			if e.cost == closed {
				continue
			}
			// Gains that rise by rounding could make a cost negative, and the search endless.
			further := max(base+e.cost-n.price[e.to], distance)
			if further >= min(nearest, s.distance[e.to]) {
				continue
			}
			s.distance[e.to], s.via[e.to] = further, first+i
			if n.excess[e.to] < 0 {
				nearest, target = further, e.to
			} else {
				s.frontier.push(further, e.to)
			}
		}
	}
	for node, distance := range s.distance {
		n.price[node] -= max(nearest-distance, 0)
	}
	return target
}
