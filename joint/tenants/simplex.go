package tenants

import (
	"context"
	"math"
	"slices"
)

// A tree is a basis of the network simplex method (Ahuja, Magnanti and Orlin, Network
// Flows, chapter 11). Every arc outside it is empty or full, and every arc in it costs
// nothing after prices.
type tree struct {
	arcs  []arc
	costs []int64 // by arc
	nodes []treeNode
	next  int // the first arc of the block that is priced next
}

type treeNode struct {
	parent, link, depth int // link is the arc to or from the parent
	price               int64
	children            []int
}

// simplex does what [circulate] does, faster, for arcs whose units all earn the same.
// Every node but the last must have an arc to the last that earns nothing.
func simplex(ctx context.Context, nodes int, arcs []arc) error {
	t, root := tree{arcs: arcs, costs: make([]int64, len(arcs)), nodes: make([]treeNode, nodes)}, nodes-1
	largest := largestGain(arcs)
	for i, a := range arcs {
		if a.to == root {
			t.hang(a.from, root, i)
		} else if a.gains[0] > 0 {
			t.costs[i] = -wholeUnits(a.gains[0], largest)
		}
	}
	t.reprice(t.nodes[root].children...)
	for entering := t.entering(); entering >= 0; entering = t.entering() {
		if err := ctx.Err(); err != nil {
			return err
		}
		t.pivot(entering)
	}
	return nil
}

// entering returns the arc that pays most in the first block of arcs where any pays, or -1.
func (t *tree) entering() int {
	best, most, block := -1, int64(0), int(math.Sqrt(float64(len(t.arcs))))
	for seen := 0; seen < len(t.arcs) && best < 0; seen += block {
		from, to := t.next, min(t.next+block, len(t.arcs))
		nodes, arcs := t.nodes, t.arcs[from:to]
		for i, cost := range t.costs[from:to] {
			a := &arcs[i]
			pays := nodes[a.to].price - nodes[a.from].price - cost
			if a.flow > 0 {
				pays = -pays
			}
			if pays > most && a.capacity > 0 {
				best, most = from+i, pays
			}
		}
		t.next = to % len(t.arcs)
	}
	return best
}

// pivot sends all it can round the cycle that an arc closes: down from the apex to its
// tail, over it, and up from its head. Of the arcs that then block the cycle the last
// leaves the tree, a rule that keeps the method from going round in circles.
func (t *tree) pivot(entering int) {
	a := &t.arcs[entering]
	tail, head := a.from, a.to
	if a.flow > 0 {
		tail, head = head, tail
	}
	apex := t.apex(tail, head)
	amount, cut, inner, outer := a.capacity, -1, tail, head
	for n := tail; n != apex; n = t.nodes[n].parent {
		if room := t.arcs[t.nodes[n].link].roomFrom(t.nodes[n].parent); room < amount {
			amount, cut = room, n
		}
	}
	for n := head; n != apex; n = t.nodes[n].parent {
		if room := t.arcs[t.nodes[n].link].roomFrom(n); room <= amount {
			amount, cut, inner, outer = room, n, head, tail
		}
	}
	a.sendFrom(tail, amount)
	t.sendUp(tail, apex, -amount)
	t.sendUp(head, apex, amount)
	if cut >= 0 {
		t.graft(cut, inner, outer, entering)
	}
}

func (t *tree) apex(a, b int) int {
	for a != b {
		if t.nodes[a].depth < t.nodes[b].depth {
			a, b = b, a
		}
		a = t.nodes[a].parent
	}
	return a
}

func (t *tree) sendUp(node, apex, amount int) {
	for ; node != apex; node = t.nodes[node].parent {
		t.arcs[t.nodes[node].link].sendFrom(node, amount)
	}
}

// graft takes off the branch at cut, and hangs it from outer by its node inner.
func (t *tree) graft(cut, inner, outer, link int) {
	for node, parent := inner, outer; parent != cut; {
		old := t.nodes[node]
		siblings := &t.nodes[old.parent].children
		i := slices.Index(*siblings, node)
		*siblings = slices.Delete(*siblings, i, i+1)
		t.hang(node, parent, link)
		node, parent, link = old.parent, node, old.link
	}
	t.reprice(inner)
}

func (t *tree) hang(node, parent, link int) {
	t.nodes[node].parent, t.nodes[node].link = parent, link
	t.nodes[parent].children = append(t.nodes[parent].children, node)
}

// reprice sets the depths and prices in some branches from their parents'.
func (t *tree) reprice(branches ...int) {
	for _, node := range branches {
		n := &t.nodes[node]
		parent, cost := &t.nodes[n.parent], t.costs[n.link]
		if t.arcs[n.link].from == node {
			cost = -cost
		}
		n.depth, n.price = parent.depth+1, parent.price+cost
		t.reprice(n.children...)
	}
}
