package api

import (
	"fmt"
	"hash/maphash"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"
)

// An allowance is a token bucket in one word (the generic cell rate algorithm):
// the time, since the limiter began, at which the bucket is full again.
type allowance struct{ full atomic.Int64 }

// take spends one request's share of a bucket that holds a second, if that much is left.
func (a *allowance) take(now, share time.Duration) bool {
	for {
		full := a.full.Load()
		next := max(time.Duration(full), now) + share
		if next > now+time.Second {
			return false
		}
		if a.full.CompareAndSwap(full, int64(next)) {
			return true
		}
	}
}

// A limiter holds each caller to a rate. A nil one admits all.
type limiter struct {
	rate  int
	share time.Duration
	began time.Time
	seed  maphash.Seed
	// clients is of fixed size, so addresses with the same hash share an allowance.
	clients [1 << 16]allowance
}

func newLimiter(rate int) *limiter {
	if rate <= 0 {
		return nil
	}
	return &limiter{rate: rate, share: time.Second / time.Duration(rate), began: time.Now(), seed: maphash.MakeSeed()}
}

// admit charges a request to its key, or to its address if k is nil, and refuses it if that is spent.
func (l *limiter) admit(c *gin.Context, k *key, now time.Time) bool {
	if l == nil || l.allowance(k, c.Request.RemoteAddr).take(now.Sub(l.began), l.share) {
		return true
	}
	c.Header("Retry-After", "1") // Any bucket is full again by then.
	refuse(c, http.StatusTooManyRequests, fmt.Sprintf("the rate limit of %d a second is spent; try again in a second", l.rate))
	return false
}

func (l *limiter) allowance(k *key, remote string) *allowance {
	if k != nil {
		return &k.allowance
	}
	return &l.clients[maphash.String(l.seed, client(remote))%uint64(len(l.clients))]
}

// client returns an address without its port. An IPv6 client is a /64, since one machine may hold all of that.
func client(remote string) string {
	if !strings.HasPrefix(remote, "[") {
		host, _, _ := strings.Cut(remote, ":")
		return host
	}
	address, _ := netip.ParseAddrPort(remote) // Malformed addresses count as one client.
	network := address.Addr().As16()
	return string(network[:8])
}
