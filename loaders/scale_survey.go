package loaders

import (
	"cmp"
	"fmt"
	"math"
)

const (
	// Ratings are passed on after so many have been seen, unless they are sorted.
	// The rest of the column must then agree.
	surveyedRatings = 1 << 18
	// surveyedHalfStars is the same, for ratings that half stars show to be stars.
	surveyedHalfStars = 1 << 16
	// tellingRatings is how many ratings a file needs to cast doubt on the usual scale.
	tellingRatings = 1000
	// Ratings above a scale are taken for mistakes while they are at most one in strayShare.
	strayShare = 20
)

// ratingCounts sorts the values of a column by the scales that they could be on.
type ratingCounts struct {
	all                    int64
	words                  int64
	minusOnes, zeros, ones int64
	toFive                 int64 // the other values up to 5
	toTen, toHundred       int64 // those above 5, and above 10
	// lowFractions and highFractions are the values up to 5, and above it, that are not whole.
	lowFractions, highFractions int64
}

func (c *ratingCounts) add(value float64, isWord bool) {
	c.all++
	fraction := int64(0)
	if value != math.Trunc(value) {
		fraction = 1
	}
	switch {
	case isWord:
		c.words++
	case value == -1:
		c.minusOnes++
	case value == 0:
		c.zeros++
	case value == 1:
		c.ones++
	case value < 0 || value > 100: // It is on no scale.
	case value <= 5:
		c.toFive++
		c.lowFractions += fraction
	case value <= 10:
		c.toTen++
		c.highFractions += fraction
	default:
		c.toHundred++
	}
}

func (c *ratingCounts) positive() int64 { return c.ones + c.toFive + c.toTen + c.toHundred }

func (c *ratingCounts) zeroIsNeutral() bool { return c.minusOnes+c.words > 0 }

func (c *ratingCounts) hasHalfStars() bool { return c.lowFractions > 0 && c.highFractions == 0 }

// likeliest returns the narrowest scale that holds all but stray values.
// If stars are expected, it takes most of the values to show another scale.
func (c *ratingCounts) likeliest(expectStars bool) RatingScale {
	aboveFive := c.toTen + c.toHundred
	mostlyAboveFive := aboveFive > 0 && 2*aboveFive >= c.positive()
	oftenAboveFive := c.toTen > 1 && strayShare*c.toTen > c.positive()
	thumbs := c.words + c.minusOnes + c.ones
	switch {
	case c.words > c.positive():
		return ScaleThumbs
	case c.toHundred > c.toTen && 2*c.toHundred >= c.positive():
		return ScaleHundred
	case mostlyAboveFive, oftenAboveFive && !expectStars && !c.hasHalfStars():
		return ScaleTen
	case c.toFive == 0 && thumbs > 0:
		return ScaleThumbs
	}
	return ScaleFive
}

// fit reports whether values that look to be on one scale may as well be on the usual one.
func (c *ratingCounts) fit(likeliest, usual RatingScale) bool {
	if likeliest == ScaleThumbs && (c.words > 0 || c.minusOnes > 0 && !usual.marksUnrated()) {
		return false
	}
	onlyZeros := c.positive() == 0
	return likeliest.top() <= usual.top() || onlyZeros
}

// scaleSurvey finds the scale of a file's ratings.
type scaleSurvey struct {
	given, usual RatingScale
	column       int

	seen     ratingCounts
	latest   float64
	unsorted bool // some value was below the one before it
	cutShort bool // the survey ended before the column did

	settled bool
	scale   RatingScale

	misfits int64       // ratings that were refused, but are on a wider scale
	wider   RatingScale // that of the latest misfit
	unrated int64       // rows that were left out
}

func newScaleSurvey(given, usual RatingScale) scaleSurvey {
	// Thumbs are surveyed even if given, for what 0 means among them.
	return scaleSurvey{given: given, usual: usual, scale: given, settled: given != "" && given != ScaleThumbs}
}

func (s *scaleSurvey) observe(r *row) (enough bool) {
	value, isWord := r.rawRating(s.column)
	if r.err != nil {
		return false
	}
	s.unsorted = s.unsorted || s.seen.all > 0 && value < s.latest
	s.latest = value
	s.seen.add(value, isWord)
	needed := int64(surveyedRatings)
	if s.seen.hasHalfStars() {
		needed = surveyedHalfStars
	}
	s.cutShort = s.seen.all >= needed && (s.unsorted || s.given != "")
	return s.cutShort
}

func (s *scaleSurvey) conclude() error {
	s.settled = true
	likeliest := s.seen.likeliest(s.usual == ScaleFive)
	s.scale = cmp.Or(s.given, likeliest)
	if s.given != "" || s.usual == "" || s.usual == likeliest || !s.seen.fit(likeliest, s.usual) {
		return nil
	}
	if s.seen.positive() >= tellingRatings {
		return fmt.Errorf("these ratings look like %s, but earlier ones were %s; give --rating-scale %s or --rating-scale %s",
			likeliest.describe(), s.usual.describe(), likeliest, s.usual)
	}
	s.scale = s.usual
	return nil
}

// confirm checks the scale against the whole column, so that skipping bad rows cannot keep only the low ratings.
func (s *scaleSurvey) confirm(rows int64) error {
	if s.cutShort && s.given == "" && strayShare*s.misfits > rows+s.misfits {
		return fmt.Errorf("the ratings begin as %s, but %d later ones are not; give --rating-scale %s or --rating-scale %s",
			s.scale.describe(), s.misfits, s.wider, s.scale)
	}
	return nil
}

// notes tell of every reading but the plain one, of stars that look like stars.
func (s *scaleSurvey) notes() (notes []string) {
	if note := s.scaleNote(); note != "" {
		notes = append(notes, note)
	}
	if s.unrated > 0 {
		notes = append(notes, fmt.Sprintf("rows left out, since their rating of -1 means watched but not rated: %d", s.unrated))
	}
	if s.scale.marksUnrated() && strayShare*s.seen.zeros > s.seen.all {
		notes = append(notes, "many ratings are 0, which is read as the worst; if it means not rated, remove those rows")
	}
	return notes
}

func (s *scaleSurvey) scaleNote() string {
	likeliest := s.seen.likeliest(s.usual == ScaleFive)
	plain := s.scale == ScaleFive && likeliest == ScaleFive && cmp.Or(s.usual, ScaleFive) == ScaleFive
	if s.given != "" || s.scale == "" || plain {
		return ""
	}
	note := "ratings read as " + s.scale.describe()
	switch {
	case s.scale == ScaleThumbs && s.seen.zeroIsNeutral() && s.seen.zeros > 0:
		note += " (1 is a like, 0 neither and -1 a dislike)"
	case s.scale == ScaleThumbs:
		note += " (a like, or 1, is 5 stars; a dislike is 1 star)"
	case s.scale != ScaleFive:
		note += " and stored as 0 to 5 stars"
	}
	if s.usual == s.scale {
		note += ", like earlier ones"
	} else if s.usual != "" {
		note += ", though earlier ones were " + s.usual.describe()
	}
	if likeliest == s.scale {
		return note + "; if that is wrong, give --rating-scale 5, 10, 100 or thumbs"
	}
	return note + "; if that is wrong, give --rating-scale " + string(likeliest)
}
