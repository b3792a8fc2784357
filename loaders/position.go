package loaders

import (
	"errors"
	"fmt"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/recsvc/recsvc/catalog"
)

// position reads an optional position from two columns.
func (r *row) position(x, y int) *catalog.Position {
	if r.has(x) && r.has(y) {
		return &catalog.Position{X: r.number(x), Y: r.number(y)}
	}
	if r.has(x) || r.has(y) {
		r.check(errors.New("a position needs both x and y"))
	}
	return nil
}

// positionInto reads {x: 10, y: 20} or [10, 20].
func positionInto(target **catalog.Position) func(*yaml.Node) error {
	return func(node *yaml.Node) error {
		p := new(catalog.Position)
		*target = p
		x, y := parsedInto(&p.X, parseMetres), parsedInto(&p.Y, parseMetres)
		switch {
		case node.Kind == yaml.MappingNode:
			return readMapping(node, "a position", []yamlKey{{"x", required, x}, {"y", required, y}})
		case node.Kind != yaml.SequenceNode || len(node.Content) != 2:
			return errors.New("must be two numbers, as {x: 10, y: 20} or [10, 20]")
		}
		if err := x(resolve(node.Content[0])); err != nil {
			return err
		}
		return y(resolve(node.Content[1]))
	}
}

func parseMetres(s string) (float64, error) {
	metres, err := strconv.ParseFloat(s, 64)
	if err != nil || !decimalPattern.MatchString(s) {
		return 0, fmt.Errorf("%s is not a number of metres, such as 80 or 12.5", quote(s))
	}
	return metres, nil
}
