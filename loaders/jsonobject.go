package loaders

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

var (
	errNotObject = errors.New(`the line is not one whole JSON object, such as {"userId": 1, "movieId": 2}`)
	errNotJSON   = errors.New("is not valid JSON")
)

// member is one key of a JSON object, with its value as the text of a cell.
type member struct {
	key      string
	text     string
	isObject bool
}

// parseObject appends the members of the object that fills a line. Unlike encoding/json, it
// copies no plain value, keeps every digit of a number, and accepts the NaN that Python writes.
func parseObject(members []member, line string) ([]member, error) {
	rest, ok := cutMark(line, '{')
	if !ok {
		return members, errNotObject
	}
	if after, closed := cutMark(rest, '}'); closed && after == "" {
		return members, nil
	}
	for more := true; more; rest, more = cutMark(rest, ',') {
		var key, value string
		key, rest = cutValue(rest)
		key, isString := jsonString(key)
		if rest, ok = cutMark(rest, ':'); !ok || !isString {
			return members, errNotObject
		}
		value, rest = cutValue(rest)
		text, ok := jsonCell(value)
		if !ok {
			return members, fmt.Errorf("the value of %s %w: %s", quote(key), errNotJSON, quote(value))
		}
		members = append(members, member{key: key, text: text, isObject: value[0] == '{'})
	}
	if after, closed := cutMark(rest, '}'); !closed || after != "" {
		return members, errNotObject
	}
	return members, nil
}

// cutMark removes a mark from the start of a text, with the spaces around it.
func cutMark(text string, mark byte) (rest string, found bool) {
	text = skipJSONSpace(text)
	if text == "" || text[0] != mark {
		return text, false
	}
	return skipJSONSpace(text[1:]), true
}

func skipJSONSpace(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t' || text[0] == '\n') {
		text = text[1:]
	}
	return text
}

// cutValue finds the end of the value with which a text begins. It does not check the value.
func cutValue(text string) (value, rest string) {
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case inString && c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '[' || c == '{':
			depth++
		case depth > 0:
			if c == ']' || c == '}' {
				depth--
			}
		case c == ',' || c == ':' || c == '}' || c == ']' || c <= ' ':
			return text[:i], text[i:]
		}
	}
	return text, ""
}

// jsonCell returns the text that a CSV file would hold for a value, and whether the value is valid.
func jsonCell(value string) (string, bool) {
	if _, isWhole := parseDigits(value); isWhole {
		return value, true
	}
	switch value {
	case "":
		return "", false
	case "null", "NaN":
		return "", true
	case "true", "false", "Infinity", "-Infinity":
		return value, true
	}
	if value[0] == '"' {
		return jsonString(value)
	}
	if !json.Valid([]byte(value)) {
		return "", false
	}
	switch value[0] {
	case '{':
		return value, true
	case '[':
		return jsonList(value), true
	}
	return jsonNumber(value), true
}

func jsonString(value string) (string, bool) {
	if len(value) < 2 || value[0] != '"' || value[len(value)-1] != '"' {
		return "", false
	}
	if inner := value[1 : len(value)-1]; !strings.Contains(inner, `\`) {
		return inner, !strings.Contains(inner, `"`)
	}
	var unescaped string
	err := json.Unmarshal([]byte(value), &unescaped)
	return unescaped, err == nil
}

// jsonNumber writes a valid number with neither a needless fraction nor a needless exponent.
func jsonNumber(number string) string {
	if !strings.ContainsAny(number, "eE") {
		return trimFraction(number)
	}
	value, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return number
	}
	return string(appendFloat(nil, value, 64))
}

// jsonList writes a valid array of values as a list without its empty items.
// An array of objects or of arrays stays as it is, as it would stand in a CSV file.
func jsonList(array string) string {
	var items []string
	rest, _ := cutMark(array, '[')
	for rest[0] != ']' {
		var value string
		value, rest = cutValue(rest)
		if value[0] == '{' || value[0] == '[' {
			return array
		}
		if item, _ := jsonCell(value); item != "" {
			items = append(items, item)
		}
		rest, _ = cutMark(rest, ',')
	}
	return listCell(items)
}
