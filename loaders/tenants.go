package loaders

import (
	"errors"
	"fmt"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/recsvc/recsvc/catalog"
)

// tenantsReader returns a reader for the tenants of one file.
func tenantsReader() func(*yaml.Node) (catalog.Tenant, error) {
	names := firstLines{}
	return func(node *yaml.Node) (tenant catalog.Tenant, err error) {
		spellings := 0
		contract := parsedInto(&tenant.Slices, func(s string) (int, error) {
			spellings++
			return parseSlices(s)
		})
		keys := []yamlKey{{"name", required, textInto(&tenant.Name)}, {"slices", optional, contract}, {"contract", optional, contract}}
		if err := readMapping(node, "a tenant", keys); err != nil {
			return tenant, err
		}
		if spellings != 1 {
			return tenant, lineError{node.Line, errors.New(`a tenant needs a value for "slices" or for "contract", and not for both`)}
		}
		// A network of this tenant alone shows its faults while its lines are at hand.
		site := catalog.Site{Name: "alone", Servers: []catalog.Server{{Name: "alone", Capacity: 1}}}
		if err := (catalog.Network{Sites: []catalog.Site{site}, Tenants: []catalog.Tenant{tenant}, SliceSize: 1}).Check(); err != nil {
			return tenant, lineError{node.Line, err}
		}
		return tenant, names.add("tenant", tenant.Name, node)
	}
}

func parseSlices(s string) (int, error) {
	count, err := strconv.Atoi(s)
	if err != nil {
		return 0, fmt.Errorf("%s is not a whole number of slices", quote(s))
	}
	return count, nil
}
