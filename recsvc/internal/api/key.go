package api

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
)

// A key is a caller's identity. It does not hold the secret, so it cannot leak it.
type key struct {
	// name is the key's place in the settings, such as "write key 2".
	name   string
	access access
	// tenant, if any, is the only one whose titles the key sees and changes.
	tenant string
	// digest is the secret's, and written is that of the key with its tenant. Either admits.
	digest, written [sha256.Size]byte
	// fault says what is wrong with the way it is written, if anything is.
	fault string
}

type keyInContext struct{}

// keyOf returns the key with which a request came, or nil.
func keyOf(ctx context.Context) *key {
	k, _ := ctx.Value(keyInContext{}).(*key)
	return k
}

// hasAccess reports whether an admitted request reaches a level. On a server without keys, all do.
func hasAccess(ctx context.Context, level access) bool {
	k := keyOf(ctx)
	return k == nil || k.access >= level
}

// A keyring is in rising order of access.
type keyring []*key

func (a Access) keys() (ring keyring) {
	for level, texts := range a.keysByLevel() {
		for i, text := range texts {
			ring = append(ring, newKey(fmt.Sprintf("%s key %d", access(level), i+1), access(level), text))
		}
	}
	return ring
}

// SplitKey reads KEY or TENANT:KEY. Neither hex nor base64 has a colon, but a tenant's name may.
func SplitKey(text string) (tenant, secret string) {
	colon := strings.LastIndexByte(text, ':')
	return text[:max(colon, 0)], text[colon+1:]
}

func newKey(name string, level access, text string) *key {
	tenant, secret := SplitKey(text)
	k := &key{name: name, access: level, tenant: tenant, digest: sha256.Sum256([]byte(secret)), written: sha256.Sum256([]byte(text))}
	switch bound := secret != text; {
	case secret == "" || strings.ContainsFunc(secret, func(r rune) bool { return r <= ' ' || r > '~' }):
		k.fault = "must be one or more printable ASCII characters, with no spaces"
	case bound && level == adminAccess:
		k.fault = "holds a colon, but only recommend, read and write keys can be bound to a tenant"
	case bound && catalog.CheckID(tenant) != nil:
		k.fault = "needs a tenant's name before its colon, as in TENANT:KEY"
	}
	return k
}

// check reports the first key that is malformed, or whose tenant is in doubt.
func (ring keyring) check() error {
	for i, k := range ring {
		if k.fault != "" {
			return fmt.Errorf("%s %s", k.name, k.fault)
		}
		for _, other := range ring[:i] {
			if other.digest == k.digest && other.tenant != k.tenant {
				return fmt.Errorf("%s repeats %s, but not for the same tenant", k.name, other.name)
			}
		}
	}
	return nil
}

// identify returns a request's key, or nil, and puts it in the request's context.
func (ring keyring) identify(c *gin.Context) *key {
	if len(ring) == 0 {
		return nil
	}
	scheme, secret, _ := strings.Cut(header(c.Request, "Authorization"), " ")
	if secret = strings.TrimSpace(secret); secret == "" || !strings.EqualFold(scheme, "Bearer") {
		return nil
	}
	k := ring.find(secret)
	if k != nil {
		c.Request = c.Request.WithContext(context.WithValue(c.Request.Context(), keyInContext{}, k))
	}
	return k
}

// find compares digests, and all of them, so its time tells neither a key's
// length nor how much of it was right. A secret given twice has its higher level.
func (ring keyring) find(secret string) (found *key) {
	digest := sha256.Sum256([]byte(secret))
	for _, k := range ring {
		if subtle.ConstantTimeCompare(digest[:], k.digest[:])|subtle.ConstantTimeCompare(digest[:], k.written[:]) == 1 {
			found = k
		}
	}
	return found
}

// authorize refuses a request whose key, which may be nil, is below the level needed,
// or is bound to a tenant where the route does not honour that.
func authorize(c *gin.Context, k *key, r *route) bool {
	switch needed := r.access; {
	case needed == publicAccess:
		return true
	case k != nil && k.tenant != "" && !r.tenants:
		refuse(c, http.StatusForbidden, fmt.Sprintf("this route spans all tenants, and the key is bound to %q", k.tenant))
	case k != nil && k.access >= needed:
		return true
	case k != nil:
		refuse(c, http.StatusForbidden, fmt.Sprintf("this route needs %s access, and the key has %s access", needed, k.access))
	default:
		c.Header("WWW-Authenticate", `Bearer realm="recsvc"`)
		refuse(c, http.StatusUnauthorized, fmt.Sprintf("the key is missing or unknown; send one with %s access as Authorization: Bearer KEY", needed))
	}
	return false
}
