package servers

import (
	"math"

	"github.com/recsvc/recsvc/catalog"
)

// rendezvous is weighted rendezvous hashing. For each title, every server draws an
// exponential waiting time whose rate is its capacity, and the shortest wins.
type rendezvous []contender

type contender struct {
	key  uint64
	mean float64 // of its waiting time
}

func newRendezvous(servers []catalog.Server) rendezvous {
	r := make(rendezvous, len(servers))
	for i, server := range servers {
		r[i] = contender{hash(server.Name), 1 / float64(server.Capacity)}
	}
	return r
}

func (r rendezvous) server(titleID string) int {
	title, winner, shortest := hash(titleID), 0, math.Inf(1)
	for i, c := range r {
		u := float64(mix(mix(title)^c.key)>>11) / (1 << 53)
		// As -ln(1-u) is at least u, most servers lose without a logarithm.
		if u*c.mean >= shortest {
			continue
		}
		if wait := -math.Log(1-u) * c.mean; wait < shortest {
			winner, shortest = i, wait
		}
	}
	return winner
}

// hash is 64-bit FNV-1a, mixed because similar ids otherwise share most bits.
func hash(s string) uint64 {
	h := uint64(14695981039346656037)
	for _, c := range []byte(s) {
		h = (h ^ uint64(c)) * 1099511628211
	}
	return mix(h)
}

// mix is the finalizer of SplitMix64.
func mix(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
