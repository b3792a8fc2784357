package api

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// boundTenant returns the tenant to which a request's key is bound, or "".
func boundTenant(ctx context.Context) string {
	if k := keyOf(ctx); k != nil {
		return k.tenant
	}
	return ""
}

// tenantOf returns the key's tenant, or else the one asked for. It refuses a request in which they differ.
func tenantOf(c *gin.Context, asked string) (string, error) {
	bound := boundTenant(c.Request.Context())
	if bound != "" && asked != "" && asked != bound {
		return "", fmt.Errorf("tenant is %w: the key is bound to %q", refusal.ErrForbidden, bound)
	}
	return cmp.Or(bound, asked), nil
}
