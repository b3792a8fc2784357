package tenants

import (
	"context"
	"math"
	"math/bits"
)

// An edge is a way to change an arc's flow by one step: forwards, or backwards to undo one.
type edge struct {
	to   int
	cost int64 // closed, if the flow can go no further this way
}

const closed = math.MaxInt64

// A network finds the circulation that earns the most, by successive shortest paths
// with capacity scaling (Ahuja, Magnanti and Orlin, Network Flows, section 14.5).
//
// Flow moves in steps that halve down to one unit. At each size, no open edge has a
// negative cost after prices, so flows that balance at every node are optimal. Each
// size starts from the flows and prices of the one before, which leaves little to move.
type network struct {
	arcs    []arc
	largest float64 // of the gains
	step    int

	edges []edge   // those that leave node n are edges[first[n]:first[n+1]]
	first []int    // by node
	arcOf []int    // by edge
	ways  [][2]int // by arc: its forward and backward edge

	price  []int64 // by node
	excess []int   // by node: flow in less flow out
	search search
}

// circulate sets the arcs' flows so that they balance at every node and earn the most.
func circulate(ctx context.Context, nodes int, arcs []arc) error {
	n, widest := newNetwork(nodes, arcs), 0
	for _, a := range arcs {
		if a.gains[0] > 0 {
			widest = max(widest, a.capacity)
		}
	}
	for n.step = 1 << bits.Len(uint(widest)) / 2; n.step > 0; n.step /= 2 {
		for i := range arcs {
			n.settle(i)
		}
		for node := range nodes {
			for n.excess[node] > 0 {
				if err := ctx.Err(); err != nil {
					return err
				}
				n.drain(node)
			}
		}
	}
	return nil
}

func newNetwork(nodes int, arcs []arc) *network {
	n := &network{
		arcs: arcs, largest: largestGain(arcs), ways: make([][2]int, len(arcs)),
		edges: make([]edge, 2*len(arcs)), arcOf: make([]int, 2*len(arcs)), first: make([]int, nodes+1),
		price: make([]int64, nodes), excess: make([]int, nodes),
		search: search{distance: make([]int64, nodes), via: make([]int, nodes)},
	}
	for _, a := range arcs {
		n.first[a.from]++
		n.first[a.to]++
	}
	for node := range nodes {
		n.first[node+1] += n.first[node]
	}
	for i, a := range arcs {
		n.first[a.from]--
		n.first[a.to]--
		forward, backward := n.first[a.from], n.first[a.to]
		n.ways[i] = [2]int{forward, backward}
		n.edges[forward].to, n.edges[backward].to = a.to, a.from
		n.arcOf[forward], n.arcOf[backward] = i, i
	}
	return n
}

// earnings is the gain of the middle unit of the step that starts at a flow.
func (n *network) earnings(a *arc, flow int) int64 {
	return wholeUnits(a.gains[min(flow+n.step/2, len(a.gains)-1)], n.largest)
}

// move changes an arc's flow, and sets the costs of its next step each way.
func (n *network) move(i, amount int) (forward, backward int64) {
	a := &n.arcs[i]
	a.flow += amount
	n.excess[a.from] -= amount
	n.excess[a.to] += amount
	forward, backward = closed, closed
	if a.flow+n.step <= a.capacity {
		forward = -n.earnings(a, a.flow)
	}
	if a.flow > 0 {
		backward = n.earnings(a, a.flow-n.step)
	}
	n.edges[n.ways[i][0]].cost, n.edges[n.ways[i][1]].cost = forward, backward
	return forward, backward
}

// settle moves an arc's flow to where no step pays at the present prices.
func (n *network) settle(i int) {
	rise := n.price[n.arcs[i].to] - n.price[n.arcs[i].from]
	forward, backward := n.move(i, 0)
	for forward < rise {
		forward, backward = n.move(i, n.step)
	}
	for backward < -rise {
		_, backward = n.move(i, -n.step)
	}
}

// drain sends one step of a node's excess along the cheapest path to a node that lacks flow.
func (n *network) drain(source int) {
	for node := n.nearestShortage(source); node != source; {
		i := n.arcOf[n.search.via[node]]
		if a := &n.arcs[i]; a.to == node {
			n.move(i, n.step)
			node = a.from
		} else {
			n.move(i, -n.step)
			node = a.to
		}
	}
}
