package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"
)

const defaultConfig = "recsvc.yaml"

// A fileSetting is what the file has under one key.
type fileSetting struct {
	// place is the file's name and the key's line.
	place string
	// values has one scalar, or those of a list.
	values []*yaml.Node
}

// readConfig returns a file's settings by flag. Without a path it reads the default file, if there is one.
func readConfig(path string, root *cobra.Command) (map[string]fileSetting, error) {
	name := cmp.Or(path, defaultConfig)
	text, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) && path == "" {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, cmp.Or(errors.Unwrap(err), err))
	}
	pairs, err := parseConfig(name, text)
	if err != nil {
		return nil, err
	}
	settings := map[string]fileSetting{}
	for pair := range slices.Chunk(pairs, 2) {
		key, flag := pair[0], flagOfKey(pair[0])
		s := fileSetting{place: fmt.Sprintf("%s:%d", name, key.Line)}
		if !hasFlag(root, flag) {
			return nil, fmt.Errorf("%s: %q is not the name of any command's flag", s.place, key.Value)
		}
		if first, repeated := settings[flag]; repeated {
			return nil, fmt.Errorf("%s: %s is given twice, first at %s", s.place, flag, first.place)
		}
		for _, item := range itemsOf(pair[1]) {
			if item.Kind != yaml.ScalarNode {
				return nil, fmt.Errorf(`%s: %s must be a value or a list of values; put quotes around one that holds ": " or begins with a bracket`, s.place, flag)
			}
			if item.ShortTag() != "!!null" {
				s.values = append(s.values, item)
			}
		}
		settings[flag] = s
	}
	return settings, nil
}

// parseConfig returns the keys and values of a file's only document, in turn.
// Its errors quote no value, since one may be an access key.
func parseConfig(name string, text []byte) (pairs []*yaml.Node, err error) {
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return pairs, nil
		} else if err != nil {
			line, cause := explainSyntax(text, err)
			return nil, fmt.Errorf("%s:%d: %s", name, line, cause)
		}
		switch top := document.Content[0]; {
		case top.ShortTag() == "!!null":
		case top.Kind != yaml.MappingNode:
			return nil, fmt.Errorf("%s:%d: a setting is a name, a colon, a space and a value, as in `count: 5`", name, top.Line)
		case pairs != nil:
			return nil, fmt.Errorf(`%s:%d: a second document begins; remove the "---" and join them`, name, document.Line)
		default:
			pairs = withMerged(top, map[*yaml.Node]bool{})
		}
	}
}

// withMerged returns a mapping's keys and values, and then those that it lacks and YAML's merge key << brings in.
// A mapping is taken once, since one may name itself.
func withMerged(mapping *yaml.Node, taken map[*yaml.Node]bool) (pairs []*yaml.Node) {
	if taken[mapping] {
		return nil
	}
	taken[mapping] = true
	var merged []*yaml.Node
	for pair := range slices.Chunk(mapping.Content, 2) {
		sources := itemsOf(pair[1])
		if pair[0].ShortTag() != "!!merge" || slices.ContainsFunc(sources, func(n *yaml.Node) bool { return n.Kind != yaml.MappingNode }) {
			pairs = append(pairs, pair...)
			continue
		}
		for _, source := range sources {
			merged = append(merged, withMerged(source, taken)...)
		}
	}
	given := map[string]bool{}
	for pair := range slices.Chunk(pairs, 2) {
		given[flagOfKey(pair[0])] = true
	}
	for pair := range slices.Chunk(merged, 2) {
		if flag := flagOfKey(pair[0]); !given[flag] {
			pairs, given[flag] = append(pairs, pair...), true
		}
	}
	return pairs
}

func flagOfKey(key *yaml.Node) string {
	return strings.ReplaceAll(strings.ToLower(key.Value), "_", "-")
}

// itemsOf returns those of a list, or else the value itself, with aliases followed.
func itemsOf(value *yaml.Node) (items []*yaml.Node) {
	if value = followAlias(value); value.Kind != yaml.SequenceNode {
		return []*yaml.Node{value}
	}
	for _, item := range value.Content {
		items = append(items, followAlias(item))
	}
	return items
}

var syntaxFault = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// explainSyntax says where and why the parser has failed. It first looks for what an editor does not
// show, since the parser gives no line for that, or another line.
func explainSyntax(text []byte, err error) (line int, cause string) {
	isUTF16 := bytes.HasPrefix(text, []byte("\xff\xfe")) || bytes.HasPrefix(text, []byte("\xfe\xff"))
	for content := range bytes.Lines(text) {
		line++
		setting, _, _ := bytes.Cut(content, []byte("#"))
		switch {
		case isUTF16:
		case !utf8.Valid(content):
			return line, "this is not UTF-8; save the file as UTF-8"
		case bytes.ContainsFunc(content, func(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune("\t\r\n", r) }):
			return line, "the line holds a control character"
		case bytes.Contains(setting, []byte(":\u00a0")), bytes.HasPrefix(setting, []byte("\u00a0")):
			return line, "the line holds a no-break space; type a plain space in its place"
		}
	}
	match := syntaxFault.FindStringSubmatch(err.Error())
	line, _ = strconv.Atoi(match[1]) // The parser leaves out the number of the first line.
	return max(line, 1), "this is not YAML: " + match[2]
}

func followAlias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func hasFlag(cmd *cobra.Command, name string) bool {
	return cmd.Flags().Lookup(name) != nil || slices.ContainsFunc(cmd.Commands(), func(sub *cobra.Command) bool { return hasFlag(sub, name) })
}

// typedFor returns the setting as it would be typed after a flag.
func (s fileSetting) typedFor(flag *pflag.Flag) string {
	texts := make([]string, len(s.values))
	for i, value := range s.values {
		texts[i] = spell(value, strings.TrimSuffix(flag.Value.Type(), ",..."))
	}
	return strings.Join(texts, ",")
}

// numericKinds are the types of the flags that take a number.
var numericKinds = []string{"bitrate", "budget", "count", "duration", "number", "resolution", "size", "uint64"}

// spell takes a value as it is written, so that a folder 007 or an access key of digits stays whole.
// Only a switch or a number may also have YAML's own spellings, such as yes, 1_000 and 1.5e12.
func spell(value *yaml.Node, kind string) string {
	var on bool
	if kind == "bool" && value.Decode(&on) == nil {
		return strconv.FormatBool(on)
	}
	var number float64
	isDigits := strings.Trim(value.Value, "0123456789") == "" // YAML would read 010 as 8, and round a long seed.
	if slices.Contains(numericKinds, kind) && !isDigits && value.Decode(&number) == nil {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	if value.Style == 0 {
		return strings.TrimSpace(value.Value) // YAML trims no no-break space, which comes with text from a web page.
	}
	return value.Value
}
