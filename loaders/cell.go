package loaders

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/recsvc/recsvc/catalog"
)

var (
	errNotNumber = errors.New("is not a number")
	errGrouped   = errors.New("is ambiguous: its mark may set off thousands or decimals; write it without a thousands separator, or with other than three decimals")
	errGroupedID = errors.New("looks like a number with a thousands separator; format the column as text and export it again")
	errExponent  = errors.New("is in scientific notation, so a spreadsheet may have dropped digits; export the column again with all its digits")
	errNotWhole  = errors.New("is not a whole number from 0, such as 3 or 1500, with no thousands separator")
	errPartByte  = errors.New("is not a whole number of bytes; add a unit, such as GB")

	decimalPattern  = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)
	exponentPattern = regexp.MustCompile(`^\d+([.,]\d+[eE]\+?|[eE]\+)\d+$`) // "12e5" may be a hexadecimal id
	mantissaPattern = regexp.MustCompile(`^(\d)[.,](\d+)[eE]\+?(\d{1,2})$`)
	wholePattern    = regexp.MustCompile(`^(\d+)[.,]0+$`)
	oneGroupPattern = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	groupsPattern   = regexp.MustCompile(`^[1-9]\d{0,2}((\.\d{3}){2,}|(,\d{3}){2,}|(,\d{2})+,\d{3}|([ '’\x{a0}\x{202f}]\d{3})+)$`)
)

// id reads an id, undoing what spreadsheets and data frames do to numbers.
func (r *row) id(column int) string {
	id := r.text(column)
	if _, ok := parseDigits(id); ok {
		return id
	}
	if items, ok := literal(id); ok && len(items) == 1 {
		id = items[0]
	} else {
		id = r.tidyID(column)
	}
	if err := catalog.CheckID(id); err != nil {
		r.check(fmt.Errorf("%s %w", r.columns[column].name, err))
	}
	return id
}

func (r *row) tidyID(column int) string {
	id := r.text(column)
	if inner, ok := strings.CutPrefix(id, `="`); ok { // a formula that keeps leading zeros
		return strings.TrimSuffix(inner, `"`)
	}
	if id != "" && isDigit(id[0]) && strings.ContainsAny(id, ".,+") {
		switch {
		case exponentPattern.MatchString(id):
			r.reject(column, errExponent)
		case oneGroupPattern.MatchString(id):
			r.reject(column, errGroupedID)
		case wholePattern.MatchString(id):
			id = id[:strings.IndexAny(id, ".,")]
		}
	}
	return unguard(id)
}

// number reads a number with a decimal point or comma.
func (r *row) number(column int) float64 {
	switch s := r.text(column); {
	case len(s) == 1 && isDigit(s[0]):
		return float64(s[0] - '0')
	case len(s) == 3 && isDigit(s[0]) && (s[1] == '.' || s[1] == ',') && isDigit(s[2]):
		return float64((s[0]-'0')*10+s[2]-'0') / 10
	default:
		if whole, ok := parseDigits(strings.TrimSuffix(s, ".0")); ok {
			return float64(whole)
		}
		return r.decimal(column, s, "")
	}
}

// whole reads an optional whole number that is not negative. It is 0 if there is none.
func (r *row) whole(column int) int {
	n, ok := parseWhole(r.text(column))
	if !ok && r.has(column) {
		r.reject(column, errNotWhole)
	}
	return n
}

// parseWhole reads a number such as 3, or 3.0 as data frames write it. In 3.000 the mark may set off thousands.
func parseWhole(s string) (int, bool) {
	if n, ok := parseFullExponent(s); ok {
		s = strconv.FormatInt(n, 10)
	}
	s = ungroup(s)
	if m := wholePattern.FindStringSubmatch(s); m != nil && !oneGroupPattern.MatchString(s) {
		s = m[1]
	}
	n, err := strconv.ParseUint(s, 10, 31)
	return int(n), err == nil
}

// share reads an optional number, which may be a percentage.
func (r *row) share(column int) *float64 {
	if !r.has(column) {
		return nil
	}
	if percent, ok := strings.CutSuffix(r.text(column), "%"); ok {
		return new(r.decimal(column, trim(percent), "e-2"))
	}
	return new(r.number(column))
}

// decimal parses s with an exponent appended, which scales it with no second rounding.
func (r *row) decimal(column int, s, exponent string) float64 {
	if !decimalPattern.MatchString(s) {
		s = ungroup(s)
	}
	value, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1)+exponent, 64)
	if err != nil || !decimalPattern.MatchString(s) {
		r.reject(column, errNotNumber)
	} else if r.mayBeGrouped(s) {
		r.reject(column, errGrouped)
	}
	return value
}

// mayBeGrouped reports a number such as 1.234 whose mark is not the decimal one
// that goes with the file's separator: a comma with semicolons, or else a point.
func (r *row) mayBeGrouped(s string) bool {
	return strings.Contains(s, ".") == (r.separator == ";") && oneGroupPattern.MatchString(s)
}

// size reads a number of bytes, or a number with a unit.
func (r *row) size(column int) int64 {
	s := r.text(column)
	if bytes, ok := parseDigits(s); ok {
		return bytes
	} else if bytes, ok := parseFullExponent(s); ok {
		return bytes
	}
	number := strings.TrimRightFunc(s, unicode.IsLetter)
	unit := s[len(number):]
	number = ungroup(trim(number))
	switch _, whole := parseDigits(number); {
	case s == "":
		r.reject(column, errNotNumber)
	case decimalPattern.MatchString(number) && strings.ContainsAny(number, "eE"):
		r.reject(column, errExponent)
	case r.mayBeGrouped(number), unit == "" && oneGroupPattern.MatchString(number):
		r.reject(column, errGrouped)
	case unit == "" && !whole && !wholePattern.MatchString(number) && decimalPattern.MatchString(number) && number[0] != '-':
		r.reject(column, errPartByte)
	}
	if decimalPattern.MatchString(number) {
		s = strings.Replace(number, ",", ".", 1) + unit
	}
	bytes, err := catalog.ParseSize(s)
	if err != nil {
		r.check(fmt.Errorf("%s %w", r.columns[column].name, err))
	}
	return bytes
}

func (r *row) resolution(column int) catalog.Resolution {
	resolution, err := catalog.ParseResolution(r.text(column))
	if err != nil {
		r.reject(column, errors.New("is not a resolution such as 720p, 1920x1080 or 4K"))
	}
	return resolution
}

// ungroup removes thousands separators that cannot be decimal marks, as in 1.553.000.
func ungroup(s string) string {
	whole := s
	if mark := strings.LastIndexAny(s, ".,"); mark > 0 && strings.IndexByte(s, s[mark]) == mark {
		whole = s[:mark] // A mark that comes once, and last, sets off decimals.
	}
	if groupsPattern.MatchString(whole) || whole != s && oneGroupPattern.MatchString(whole) {
		return fold(whole) + s[len(whole):]
	}
	return s
}

// parseFullExponent reads a whole number such as 9.53000E+05, which shows every one of its digits.
func parseFullExponent(s string) (int64, bool) {
	m := mantissaPattern.FindStringSubmatch(s)
	if m == nil {
		return 0, false
	}
	exponent, _ := strconv.Atoi(m[3]) // The pattern admits only short numbers.
	if len(m[2]) < exponent || strings.Trim(m[2][exponent:], "0") != "" {
		return 0, false
	}
	return parseDigits(m[1] + m[2][:exponent])
}

// parseDigits reads 1 to 18 digits, which always fit an int64.
func parseDigits(s string) (n int64, ok bool) {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return 0, false
		}
		n = n*10 + int64(s[i]-'0')
	}
	return n, s != "" && len(s) <= 18
}

func isDigit(b byte) bool { return b-'0' <= 9 }
