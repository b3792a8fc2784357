package loaders

import (
	"errors"
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// age reads an age in years, which may be written 16+.
func (r *row) age(column int) int {
	age, ok := parseWhole(strings.TrimSuffix(r.text(column), "+"))
	if !ok {
		r.reject(column, errors.New("is not an age in years, such as 16"))
	}
	return age
}

// country reads an optional country code. NA is Namibia's, and no word for none.
func (r *row) country(column int) string {
	if !r.hasName(column) {
		return ""
	}
	country, err := catalog.ParseCountry(r.text(column))
	r.checkCountries(column, err)
	return country
}

// countries reads an optional list of country codes. No code holds a comma or a semicolon, so these separate codes too.
func (r *row) countries(column int) []string {
	var codes []string
	for _, item := range r.list(column) {
		codes = append(codes, strings.FieldsFunc(item, func(c rune) bool { return c == ',' || c == ';' })...)
	}
	countries, err := catalog.CleanCountries(codes)
	r.checkCountries(column, err)
	return countries
}

func (r *row) checkCountries(column int, err error) {
	if name := r.columns[column].name; err != nil {
		r.check(fmt.Errorf("%s %w; if the column does not say who may watch, give %s", name, err, columnFlag(name, unread)))
	}
}
