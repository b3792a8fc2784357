package tenants

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/tenants"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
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

// scatterSpots draws positions in the unit square.
func scatterSpots(count int, random *rand.Rand) []catalog.Position {
	spots := make([]catalog.Position, count)
	for i := range spots {
		spots[i] = catalog.Position{X: random.Float64(), Y: random.Float64()}
	}
	return spots
}

func newLottery(count int, weight func(int) float64) sample.Lottery {
	l := make(sample.Lottery, 0, count)
	for i := range count {
		l = l.With(weight(i))
	}
	return l
}

// scenario scatters sites, tenants' homes and clients over a square. Clients send their
// requests to the nearest site, and favour the tenants whose homes are near them.
func (s Setting) scenario(ctx context.Context, seed uint64) (tenants.Problem, error) {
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
			taste := newLottery(s.Tenants, func(tenant int) float64 { return math.Exp(-client.Distance(homes[tenant]) / tenantReach) })
			for range requestsOfAClient {
				tenant := taste.Draw(random)
				requests[tenant][titles.Draw(random)]++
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
func byNearestSpot(sites, clients []catalog.Position) [][]catalog.Position {
	groups := make([][]catalog.Position, len(sites))
	for _, client := range clients {
		best, least := 0, math.Inf(1)
		for i, site := range sites {
			if distance := client.Distance(site); distance < least {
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
