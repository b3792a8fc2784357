package records

import (
	"context"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Network returns the description of the sites. Its list is never nil.
func (rs Records) Network() (catalog.Network, error) {
	reader := rs.store.NewReader()
	defer reader.Close()
	network, err := reader.Network()
	network.Sites = append([]catalog.Site{}, network.Sites...)
	return network, err
}

// PutNetwork replaces the whole description of the sites. The next refresh plans for them.
func (rs Records) PutNetwork(ctx context.Context, network catalog.Network) error {
	if network.Sites == nil {
		return refusal.Invalid("sites", "is required; an empty array removes every site")
	}
	if err := network.Check(); err != nil {
		return refusal.Invalid("sites", "is refused: %.500v", err)
	}
	_, err := rs.service.Apply(ctx, store.Change{PutNetwork: &network})
	return err
}
