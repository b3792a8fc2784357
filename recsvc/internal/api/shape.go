package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"strings"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// This file measures valid JSON without decoding it. That matters because a short
// value can decode to a large one: "{}," is three bytes, and a site is fifty times that.

// No request that fits in maxBodyBytes needs more than these. Many fields have lower limits of their own.
const (
	maxMembers = 100_000 // of one array or object
	maxValues  = 500_000 // of a whole body
)

// punctuation yields the offsets of the brackets, commas and colons that are outside strings.
func punctuation(text []byte) iter.Seq2[int, byte] {
	return func(yield func(int, byte) bool) {
		inString := false
		for offset := 0; offset < len(text); offset++ {
			switch mark := text[offset]; mark {
			case '\\':
				offset++ // The escaped character may be a quote.
			case '"':
				inString = !inString
			case '{', '}', '[', ']', ',', ':':
				if !inString && !yield(offset, mark) {
					return
				}
			}
		}
	}
}

// memberEdges returns the offsets of a container's brackets and of the commas
// between its members. Member i lies between edges i and i+1.
func memberEdges(container []byte) []int {
	edges, depth := []int{0}, 0
	for offset, mark := range punctuation(container) {
		switch {
		case mark == '{' || mark == '[':
			depth++
		case mark == '}' || mark == ']':
			depth--
		case mark == ',' && depth == 1:
			edges = append(edges, offset)
		}
	}
	return append(edges, len(container)-1)
}

// splitMember returns the name and the value of text that begins with a member of an object.
func splitMember(member []byte) (name string, value []byte) {
	for offset, mark := range punctuation(member) {
		if mark == ':' {
			_ = json.Unmarshal(member[:offset], &name) // In valid JSON this is a string.
			return name, member[offset+1:]
		}
	}
	return "", member
}

// An openContainer is an array or an object of which a scan has not reached the end.
type openContainer struct {
	isObject bool
	// index and start are the number and the offset of the member that the scan is in.
	index, start int
}

// checkCounts refuses text with too many members in one container, or too many values in all.
func checkCounts(text []byte) error {
	if len(text) < 2*maxMembers { // A member and its comma take two bytes or more.
		return nil
	}
	var open []openContainer
	values := 0
	for offset, mark := range punctuation(text) {
		switch mark {
		case '{', '[':
			open = append(open, openContainer{isObject: mark == '{', start: offset + 1})
			values++
		case '}', ']':
			open = open[:len(open)-1]
		case ',':
			inner := &open[len(open)-1]
			inner.index++
			inner.start = offset + 1
			values++
			if inner.index == maxMembers {
				return refusal.Invalid(pathThrough(text, open[:len(open)-1]), "holds more than %d items, which no request may", maxMembers)
			}
		}
		if values > maxValues {
			return refusal.Invalid("body", "holds more than %d values, which no request may", maxValues)
		}
	}
	return nil
}

// pathThrough names the member that a scan is in, such as sites[2].servers.
func pathThrough(text []byte, open []openContainer) string {
	const deepestNamed = 8
	var path string
	for _, container := range open[:min(len(open), deepestNamed)] {
		if container.isObject {
			name, _ := splitMember(text[container.start:])
			path += fmt.Sprintf(".%.64s", name)
		} else {
			path += fmt.Sprintf("[%d]", container.index)
		}
	}
	return cmp.Or(strings.TrimPrefix(path, "."), "body")
}
