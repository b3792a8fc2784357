package export

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/recsvc/recsvc/catalog"
)

// writeSites writes sites.yaml. Its keys are those of the network's JSON, in the
// same order, except that a count of bytes such as capacity_bytes is a size, capacity.
func writeSites(w io.Writer, network catalog.Network) error {
	text, err := json.Marshal(network)
	if err != nil {
		return err
	}
	in := json.NewDecoder(bytes.NewReader(text))
	in.UseNumber()
	root, err := nextNode(in)
	if err != nil {
		return err
	}
	out := yaml.NewEncoder(w)
	out.SetIndent(2)
	return errors.Join(out.Encode(root), out.Close())
}

// nextNode turns the next JSON value into YAML.
func nextNode(in *json.Decoder) (*yaml.Node, error) {
	token, err := in.Token()
	if err != nil {
		return nil, err
	}
	if text, ok := token.(string); ok {
		return textNode(text), nil
	} else if _, ok := token.(json.Delim); !ok {
		return &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(token)}, nil
	}
	node := &yaml.Node{Kind: yaml.SequenceNode}
	for in.More() {
		child, err := nextNode(in)
		if err != nil {
			return nil, err
		}
		node.Content = append(node.Content, child)
	}
	if token == json.Delim('{') {
		node.Kind = yaml.MappingNode
		for i := 0; i < len(node.Content); i += 2 {
			showAsSize(node.Content[i], node.Content[i+1])
		}
	}
	_, err = in.Token() // the closing bracket
	return node, err
}

// textNode quotes text that YAML would take for something else, or fold.
func textNode(text string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
	if strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

func showAsSize(key, value *yaml.Node) {
	name, isSize := strings.CutSuffix(key.Value, "_bytes")
	if size, err := strconv.ParseInt(value.Value, 10, 64); isSize && err == nil {
		key.Value, value.Value = name, catalog.FormatExactSize(size)
	}
}
