package loaders

import (
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"
)

const (
	maxYAMLBytes = 4 << 20
	// maxYAMLValues bounds the parser's tree, in which a value of one byte takes 160.
	maxYAMLValues = 700_000
	// maxExpandedBytes bounds the keys and values, with each alias written out.
	maxExpandedBytes = 8 << 20
	// deepestYAML is below every value that a file may have, and ends an alias that holds itself.
	deepestYAML = 8
)

// checkYAMLValues estimates from the punctuation, erring upward, how many values the parser would make.
func checkYAMLValues(text string) error {
	values := 0
	for i := range len(text) {
		beforeSpace := i+1 == len(text) || text[i+1] <= ' '
		switch mark := text[i]; {
		case mark == ',', mark == '?', mark == ':' && beforeSpace:
			values += 2 // a key and its value
		case mark == '[', mark == '{', mark == '-' && beforeSpace:
			values++
		}
	}
	if values > maxYAMLValues {
		return fmt.Errorf("the file has more than the limit of about %d keys and values", maxYAMLValues)
	}
	return nil
}

// checkExpansion refuses a document that its aliases make too large. It copies
// nothing, and stops at the limit.
func checkExpansion(root *yaml.Node) error {
	room := maxExpandedBytes
	var fits func(node *yaml.Node, depth int) bool
	fits = func(node *yaml.Node, depth int) bool {
		node = resolve(node)
		room -= 1 + len(node.Value)
		if room < 0 || depth == deepestYAML {
			return room >= 0
		}
		return !slices.ContainsFunc(node.Content, func(child *yaml.Node) bool { return !fits(child, depth+1) })
	}
	if !fits(root, 0) {
		return fmt.Errorf("with its aliases written out, the file is larger than the limit of %d MiB", maxExpandedBytes>>20)
	}
	return nil
}
