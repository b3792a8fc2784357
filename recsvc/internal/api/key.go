package api

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
)

// A key is a caller's identity. It does not hold the secret, so it cannot leak it.
type key struct {
	// name is the key's place in the settings, such as "write key 2".
	name   string
	access access
	// tenant, if any, is the only one whose titles the key sees and changes.
	tenant    string
	digest    [sha256.Size]byte
	malformed bool
	allowance allowance
}

type keyInContext struct{}

// keyOf returns the key with which a request came, or nil.
func keyOf(ctx context.Context) *key {
	k, _ := ctx.Value(keyInContext{}).(*key)
	return k
}

// A keyring is in rising order of access.
type keyring []*key

func (a Access) keys() (ring keyring) {
	for level, secrets := range [][]string{readAccess: a.ReadKeys, writeAccess: a.WriteKeys, adminAccess: a.AdminKeys} {
		for i, secret := range secrets {
			ring = append(ring, &key{
				name: fmt.Sprintf("%s key %d", access(level), i+1), access: access(level), digest: sha256.Sum256([]byte(secret)),
				malformed: secret == "" || strings.ContainsFunc(secret, func(r rune) bool { return r <= ' ' || r > '~' }),
			})
		}
	}
	return ring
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
		if subtle.ConstantTimeCompare(digest[:], k.digest[:]) == 1 {
			found = k
		}
	}
	return found
}

// authorize refuses a request whose key, which may be nil, is below the level needed.
func authorize(c *gin.Context, k *key, needed access) bool {
	switch {
	case needed == publicAccess || k != nil && k.access >= needed:
		return true
	case k != nil:
		refuse(c, http.StatusForbidden, fmt.Sprintf("this route needs %s access, and the key has %s access", needed, k.access))
	default:
		c.Header("WWW-Authenticate", `Bearer realm="recsvc"`)
		refuse(c, http.StatusUnauthorized, fmt.Sprintf("the key is missing or unknown; send one with %s access as Authorization: Bearer KEY", needed))
	}
	return false
}
