package loaders

import (
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// parquetField is a column of the table: a field at the top of the schema.
type parquetField struct {
	name string
	// leaf holds the field's values. It is nil for a structure, a map or a list of lists.
	leaf *parquetLeaf
}

// parquetLeaf is a node of the schema that has values, and so a chunk in each row group.
type parquetLeaf struct {
	element *format.SchemaElement
	chunk   int
	// An entry has a value if its definition level is maxDefinition, and else is null or an empty list.
	// An entry whose repetition level is above 0 continues a list.
	maxDefinition, maxRepetition byte
}

// schemaWalk goes through a schema, which lists a tree's nodes depth first.
type schemaWalk struct {
	rest   []format.SchemaElement
	leaves []parquetLeaf
}

func parquetFields(schema []format.SchemaElement) ([]parquetField, error) {
	errSchema := damaged("its schema is no tree, or is nested too deep")
	if len(schema) == 0 {
		return nil, errSchema
	}
	count := int(schema[0].NumChildren.V)
	if count > maxColumns {
		return nil, fmt.Errorf("it claims %d columns, more than the limit of %d", count, maxColumns)
	}
	walk := schemaWalk{rest: schema[1:]}
	var fields []parquetField
	for range count {
		nodes, firstLeaf := walk.rest, len(walk.leaves)
		if !walk.node(parquetLeaf{}, 0) {
			return nil, errSchema
		}
		fields = append(fields, parquetField{name: nodes[0].Name, leaf: valueLeaf(&nodes[0], walk.leaves[firstLeaf:])})
	}
	return fields, nil
}

// node takes one node with all below it. The levels of its parent are in above.
func (w *schemaWalk) node(above parquetLeaf, depth int) bool {
	if len(w.rest) == 0 || depth > maxNestingDepth {
		return false
	}
	node := above
	node.element, node.chunk = &w.rest[0], len(w.leaves)
	w.rest = w.rest[1:]
	if repetition := node.element.RepetitionType.V; repetition != format.Required {
		node.maxDefinition++
		if repetition == format.Repeated {
			node.maxRepetition++
		}
	}
	if node.element.Type.Valid && node.element.NumChildren.V == 0 {
		w.leaves = append(w.leaves, node)
	}
	for range node.element.NumChildren.V {
		if !w.node(node, depth+1) {
			return false
		}
	}
	return true
}

// valueLeaf chooses the leaf of a plain field or of a list. Of a list of
// structures, such as genres with an id and a name, it chooses the name.
func valueLeaf(field *format.SchemaElement, leaves []parquetLeaf) *parquetLeaf {
	chosen := 0
	if len(leaves) != 1 {
		chosen = slices.IndexFunc(leaves, func(l parquetLeaf) bool { return l.element.Name == "name" })
	}
	if chosen < 0 {
		return nil
	}
	leaf := leaves[chosen]
	if leaf.maxRepetition == 1 || leaf.element == field {
		return &leaf
	}
	return nil
}
