package evaluate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/recsvc/recsvc/joint/tenants"
)

// The study fixes the sites and the contracts. It does not give its demand, so the rest is ours.
const (
	slicesAtASite     = 10
	slicesInAContract = 5

	titlesOfATenant   = 200
	titlesInASlice    = 10
	requestsOfAClient = 100
	titleSkew         = 0.8 // the exponent of Zipf's law
	tenantReach       = 0.3 // interest in a tenant falls by a factor of e over this distance
)

// A spot is a place in the unit square.
type spot struct{ x, y float64 }

func (a spot) distance(b spot) float64 { return math.Hypot(a.x-b.x, a.y-b.y) }

func scatterSpots(count int, random *rand.Rand) []spot {
	spots := make([]spot, count)
	for i := range spots {
		spots[i] = spot{random.Float64(), random.Float64()}
	}
	return spots
}

// A lottery holds the running totals of some weights.
type lottery []float64

func newLottery(count int, weight func(int) float64) lottery {
	l, total := make(lottery, count), 0.0
	for i := range l {
		total += weight(i)
		l[i] = total
	}
	return l
}

func (l lottery) draw(random *rand.Rand) int {
	i, _ := slices.BinarySearch(l, random.Float64()*l[len(l)-1])
	return i
}

// scenario scatters sites, tenants' homes and clients over a square. Clients send their
// requests to the nearest site, and favour the tenants whose homes are near them.
func (s TenantsSetting) scenario(ctx context.Context, seed uint64) (tenants.Problem, error) {
	stream := func(n uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, n)) }
	sites, homes, random := scatterSpots(s.Sites, stream(1)), scatterSpots(s.Tenants, stream(2)), stream(3)
	p := tenants.Problem{Slots: slices.Repeat([]int{slicesAtASite}, s.Sites), Contracts: slices.Repeat([]int{slicesInAContract}, s.Tenants)}
	for range s.Tenants {
		p.Load, p.Gains = append(p.Load, make([]float64, s.Sites)), append(p.Gains, make([][]float64, s.Sites))
	}
	titles := newLottery(titlesOfATenant, func(rank int) float64 { return math.Pow(float64(rank+1), -titleSkew) })
	for site, clients := range byNearestSpot(sites, scatterSpots(s.Clients, stream(4))) {
		requests := make([][titlesOfATenant]int, s.Tenants)
		for _, client := range clients {
			if err := ctx.Err(); err != nil {
				return p, err
			}
			taste := newLottery(s.Tenants, func(tenant int) float64 { return math.Exp(-client.distance(homes[tenant]) / tenantReach) })
			for range requestsOfAClient {
				tenant := taste.draw(random)
				requests[tenant][titles.draw(random)]++
				p.Load[tenant][site]++
			}
		}
		for tenant := range requests {
			p.Gains[tenant][site] = sliceGains(requests[tenant][:])
		}
	}
	return p, nil
}

// byNearestSpot returns each site's clients.
func byNearestSpot(sites, clients []spot) [][]spot {
	groups := make([][]spot, len(sites))
	for _, client := range clients {
		best, least := 0, math.Inf(1)
		for i, site := range sites {
			if distance := client.distance(site); distance < least {
				best, least = i, distance
			}
		}
		groups[best] = append(groups[best], client)
	}
	return groups
}

// sliceGains fills a site's slices with the most requested titles first. It reorders requests.
func sliceGains(requests []int) []float64 {
	slices.Sort(requests)
	slices.Reverse(requests)
	gains := make([]float64, slicesAtASite)
	for rank, count := range requests[:slicesAtASite*titlesInASlice] {
		gains[rank/titlesInASlice] += float64(count)
	}
	return gains
}
