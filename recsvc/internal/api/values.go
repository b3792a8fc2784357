package api

import (
	"fmt"
	"strconv"

	"github.com/recsvc/recsvc/catalog"
)

// A queryValue is the way in which a list parameter is read.
type queryValue struct {
	// kind is a JSON Schema type.
	kind string
	// set reads the parameter's text into its field. Its error is the cause, without the parameter's name.
	set func(q *listQuery, text string) error
}

func newValue[T any](kind string, field func(*listQuery) *T, parse func(text string) (T, error)) queryValue {
	return queryValue{kind: kind, set: func(q *listQuery, text string) (err error) {
		*field(q), err = parse(text)
		return err
	}}
}

func textValue(field func(*listQuery) *string) queryValue {
	return newValue("string", field, func(text string) (string, error) { return text, nil })
}

func resolutionValue(field func(*listQuery) *catalog.Resolution) queryValue {
	return newValue("string", field, catalog.ParseResolution)
}

func bitrateValue(field func(*listQuery) **int64) queryValue {
	return newValue("string", field, func(text string) (*int64, error) {
		bitrate, err := catalog.ParseBitrate(text)
		return &bitrate, err
	})
}

func integerValue(field func(*listQuery) **int) queryValue {
	return newValue("integer", field, func(text string) (*int, error) {
		n, err := parseInteger(text)
		return &n, err
	})
}

func parseInteger(text string) (int, error) {
	n, err := strconv.Atoi(text)
	return n, mustBe("a whole number", text, err)
}

func numberValue(field func(*listQuery) **float64) queryValue {
	return newValue("number", field, func(text string) (*float64, error) {
		number, err := strconv.ParseFloat(text, 64)
		return &number, mustBe("a number", text, err)
	})
}

func booleanValue(field func(*listQuery) *bool) queryValue {
	return newValue("boolean", field, func(text string) (bool, error) {
		truth, err := strconv.ParseBool(text)
		return truth, mustBe("true or false", text, err)
	})
}

// listValue keeps a text whole, since only the catalog can tell whether its commas
// separate values. A repeated parameter adds to them.
func listValue(field func(*listQuery) *[]string) queryValue {
	return queryValue{kind: "string", set: func(q *listQuery, text string) error {
		*field(q) = append(*field(q), text)
		return nil
	}}
}

func setAllGenres(q *listQuery, text string) error {
	if truth, err := strconv.ParseBool(text); err == nil {
		q.AllGenres.OfQuery = truth
	} else {
		q.AllGenres.Names = append(q.AllGenres.Names, text)
	}
	return nil
}

// mustBe replaces the error of a parser with one that says what was wanted.
func mustBe(wanted, text string, err error) error {
	if err != nil {
		return fmt.Errorf("%q is not %s", text, wanted)
	}
	return nil
}
