package loaders

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

var yamlFaultPattern = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// parseYAML returns the root of a file's only document, or nil if it has none.
func parseYAML(t *text) (root *yaml.Node, err error) {
	var whole strings.Builder
	for chunk, err := t.next(); !errors.Is(err, io.EOF); chunk, err = t.next() {
		if err != nil {
			return nil, err
		}
		if whole.WriteString(chunk); whole.Len() > maxYAMLBytes {
			return nil, fmt.Errorf("the file is larger than the limit of %d MiB", maxYAMLBytes>>20)
		}
	}
	if err := checkYAMLValues(whole.String()); err != nil {
		return nil, err
	}
	for decoder := yaml.NewDecoder(strings.NewReader(whole.String())); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			m := yamlFaultPattern.FindStringSubmatch(err.Error())
			fault := fmt.Errorf("this is not YAML: %.200s", m[2])
			if line, err := strconv.Atoi(m[1]); err == nil {
				return nil, lineError{line, fault}
			}
			return nil, fault
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, lineError{document.Line, errors.New(`a second document begins; remove the "---" and join them`)}
		default:
			root = document.Content[0]
			if err := checkExpansion(root); err != nil {
				return nil, err
			}
		}
	}
}

// A yamlKey is one key that a mapping may have. An error from read either has a
// line, or continues a sentence that begins with the key.
type yamlKey struct {
	name   string
	needed bool
	read   func(value *yaml.Node) error
}

const required, optional = true, false

// readMapping reads the keys of node, which is what: "a site". A key without a value counts as left out.
func readMapping(node *yaml.Node, what string, keys []yamlKey) error {
	if node.Kind != yaml.MappingNode {
		return lineError{node.Line, fmt.Errorf("%s must have keys with values: %s", what, keyNames(keys))}
	}
	seen, given := firstLines{}, make([]bool, len(keys))
	for pair := range slices.Chunk(node.Content, 2) {
		name, value := pair[0], resolve(pair[1])
		i := slices.IndexFunc(keys, func(k yamlKey) bool { return k.name == name.Value })
		if i < 0 {
			return lineError{name.Line, fmt.Errorf("%s is not a key of %s, which has %s", quote(name.Value), what, keyNames(keys))}
		}
		if err := seen.add("key", name.Value, name); err != nil {
			return err
		}
		if given[i] = !isNull(value); !given[i] {
			continue
		}
		if err := keys[i].read(value); errors.As(err, new(lineError)) {
			return err
		} else if err != nil {
			return lineError{name.Line, fmt.Errorf("%s %w", name.Value, err)}
		}
	}
	for i, key := range keys {
		if key.needed && !given[i] {
			return lineError{node.Line, fmt.Errorf("%s needs a value for %s", what, quote(key.name))}
		}
	}
	return nil
}

func keyNames(keys []yamlKey) string {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = key.name
	}
	return strings.Join(names, ", ")
}

// faultIn gives an error the line of the key that it begins with, or else the mapping's.
func faultIn(mapping *yaml.Node, err error) lineError {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if strings.HasPrefix(err.Error(), pair[0].Value+" ") {
			return lineError{pair[0].Line, err}
		}
	}
	return lineError{mapping.Line, err}
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.ShortTag() == "!!null" }

// textInto takes a value as it is written, so that 007 and no stay names.
func textInto[T ~string](target *T) func(*yaml.Node) error {
	return parsedInto(target, func(s string) (T, error) { return T(s), nil })
}

func parsedInto[T any](target *T, parse func(string) (T, error)) func(*yaml.Node) error {
	return func(node *yaml.Node) (err error) {
		if node.Kind != yaml.ScalarNode {
			return errors.New("must be a single value")
		}
		*target, err = parse(node.Value)
		return err
	}
}

func listOf[T any](target *[]T, read func(*yaml.Node) (T, error)) func(*yaml.Node) error {
	return func(node *yaml.Node) error {
		if node.Kind != yaml.SequenceNode {
			return errors.New(`must be a list, with "- " before each item`)
		}
		for _, child := range node.Content {
			item, err := read(resolve(child))
			if err != nil {
				return err
			}
			*target = append(*target, item)
		}
		return nil
	}
}

// firstLines holds the line on which each name was given.
type firstLines map[string]int

func (f firstLines) add(kind, name string, node *yaml.Node) error {
	if first, ok := f[name]; ok {
		return lineError{node.Line, fmt.Errorf("%s %s is given twice, first on line %d", kind, quote(name), first)}
	}
	f[name] = node.Line
	return nil
}
