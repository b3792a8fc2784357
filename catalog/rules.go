package catalog

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/language"
)

// maxAge is above any age rating.
const maxAge = 150

// Clearance is what decides which titles a viewer may watch. With the
// zero value they may watch every title that names no countries.
type Clearance struct {
	// Country is a code from [ParseCountry], or empty if it is not known.
	Country string
	// AgeLimit is the highest minimum age that the viewer may watch. It counts only if AgeLimited is set.
	AgeLimit   int
	AgeLimited bool
}

// Allows reports whether the viewer may watch a title.
func (c Clearance) Allows(t *Title) bool {
	oldEnough := !c.AgeLimited || t.MinAge <= c.AgeLimit
	return oldEnough && (len(t.Countries) == 0 || slices.Contains(t.Countries, c.Country))
}

// ParseCountry reads a two-letter code of ISO 3166-1 in any case, and returns it in capitals. UK is read as GB.
func ParseCountry(code string) (string, error) {
	trimmed := strings.TrimSpace(code)
	if region, err := language.ParseRegion(trimmed); err == nil && len(trimmed) == 2 && region.Canonicalize().IsCountry() {
		return region.Canonicalize().String(), nil
	}
	return "", fmt.Errorf("%.64q is not a country's two-letter code, such as BR", code)
}

// CleanCountries returns codes as [ParseCountry] gives them, sorted and without repeats.
func CleanCountries(codes []string) (countries []string, err error) {
	for _, code := range codes {
		country, err := ParseCountry(code)
		if err != nil {
			return nil, err
		}
		countries = append(countries, country)
	}
	slices.Sort(countries)
	return slices.Compact(countries), nil
}

// CheckAge reports a number that is no age in years.
func CheckAge(age int) error {
	if age < 0 || age > maxAge {
		return fmt.Errorf("%d is not an age between 0 and %d", age, maxAge)
	}
	return nil
}

func (t Title) checkRules() error {
	if err := CheckAge(t.MinAge); err != nil {
		return fmt.Errorf("min_age %w", err)
	}
	if _, err := CleanCountries(t.Countries); err != nil {
		return fmt.Errorf("countries %w", err)
	}
	return nil
}

// rules has, in rising order, the countries and the minimum ages that some title names.
type rules struct {
	countries []string
	ages      []int
}

func (c *Catalog) listRules() {
	countries, ages := map[string]bool{}, map[int]bool{}
	for i := range c.titles {
		for _, country := range c.titles[i].Countries {
			countries[country] = true
		}
		if age := c.titles[i].MinAge; age > 0 {
			ages[age] = true
		}
	}
	c.rules = rules{countries: slices.Sorted(maps.Keys(countries)), ages: slices.Sorted(maps.Keys(ages))}
}

// HasRules reports whether any title names countries or a minimum age.
func (c *Catalog) HasRules() bool { return len(c.rules.countries)+len(c.rules.ages) > 0 }

// Simplify returns a clearance that allows the same titles of c. It is the same for all
// whose countries no title names, and for age limits between the same two minimum ages.
func (c *Catalog) Simplify(viewer Clearance) (simple Clearance) {
	if _, named := slices.BinarySearch(c.rules.countries, viewer.Country); named {
		simple.Country = viewer.Country
	}
	if allowed, _ := slices.BinarySearch(c.rules.ages, viewer.AgeLimit+1); viewer.AgeLimited && allowed < len(c.rules.ages) {
		simple.AgeLimit, simple.AgeLimited = c.rules.ages[allowed]-1, true
	}
	return simple
}
