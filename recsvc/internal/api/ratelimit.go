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
	"golang.org/x/time/rate"
)

// A limiter holds each caller to a rate, with a burst of one second's requests. A nil one admits all.
type limiter struct {
	perSecond int
	byKey     map[*key]*rate.Limiter
	seed      maphash.Seed
	// byClient is of fixed size, so addresses with the same hash share an allowance.
	byClient [1 << 16]atomic.Pointer[rate.Limiter]
}

func newLimiter(perSecond int, keys keyring) *limiter {
	if perSecond <= 0 {
		return nil
	}
	l := &limiter{perSecond: perSecond, byKey: map[*key]*rate.Limiter{}, seed: maphash.MakeSeed()}
	for _, k := range keys {
		l.byKey[k] = l.newAllowance()
	}
	return l
}

func (l *limiter) newAllowance() *rate.Limiter {
	return rate.NewLimiter(rate.Limit(l.perSecond), l.perSecond)
}

// admit charges a request to its key, or to its address if k is nil, and refuses it if that is spent.
func (l *limiter) admit(c *gin.Context, k *key, now time.Time) bool {
	if l == nil || l.allowance(k, c.Request.RemoteAddr).AllowN(now, 1) {
		return true
	}
	c.Header("Retry-After", "1") // Any bucket is full again by then.
	refuse(c, http.StatusTooManyRequests, fmt.Sprintf("the rate limit of %d a second is spent; try again in a second", l.perSecond))
	return false
}

func (l *limiter) allowance(k *key, remote string) *rate.Limiter {
	if k != nil {
		return l.byKey[k]
	}
	slot := &l.byClient[maphash.String(l.seed, client(remote))%uint64(len(l.byClient))]
	if slot.Load() == nil {
		slot.CompareAndSwap(nil, l.newAllowance())
	}
	return slot.Load()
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
