// Package records reads and writes titles, users, ratings, plays, views and the
// sites' description, one request at a time. It checks each write, and hands it to the service.
//
// A method that takes a tenant sees and changes only that tenant's titles, and
// treats the others as unknown. The tenant "" has the whole catalog.
package records

import (
	"cmp"
	"strings"

	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Records are those of one service. It is safe for concurrent use.
type Records struct {
	service *service.Service
	store   *store.Store
	referee *impact.Referee
}

// New returns the records of a service.
func New(s *service.Service) Records {
	return Records{service: s, store: s.Store(), referee: new(impact.Referee)}
}

// snapshot returns the one in service, or nil while there is no plan.
func (rs Records) snapshot() *lists.Snapshot {
	snapshot, _ := rs.service.Snapshot()
	return snapshot
}

// pageSize checks a request's limit. nil asks for the usual size.
func pageSize(limit *int) (int, error) {
	const usual = 100
	return *cmp.Or(limit, new(usual)), refusal.CheckPageSize(limit)
}

// adoptID gives a body the id in its address. If it has one already, they must agree.
func adoptID(field string, inBody *string, id string) error {
	if *inBody != "" && *inBody != id {
		return refusal.Invalid(field, "%.64q is not the one in the address, %.64q", *inBody, id)
	}
	*inBody = id
	return nil
}

// invalidRecord turns an error that begins with a field's name, as those of
// Check methods do, into a [refusal.FieldError]. path leads to the record in the body.
func invalidRecord(path string, err error) error {
	field, cause, _ := strings.Cut(err.Error(), " ")
	return refusal.Invalid(path+field, "%s", cause)
}
