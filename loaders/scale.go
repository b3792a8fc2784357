package loaders

import (
	"cmp"
	"fmt"
)

// RatingScale names the range of a file's ratings. They are converted to stars
// as they are read. The empty scale is inferred from the whole column.
type RatingScale string

// The scales of ratings.
const (
	ScaleFive    RatingScale = "5"
	ScaleTen     RatingScale = "10"
	ScaleHundred RatingScale = "100"
	// ScaleThumbs has only likes and dislikes, such as 1 and 0, or 1 and -1.
	ScaleThumbs RatingScale = "thumbs"
)

// Check returns an error unless the scale is known or empty.
func (s RatingScale) Check() error {
	switch s {
	case "", ScaleFive, ScaleTen, ScaleHundred, ScaleThumbs:
		return nil
	}
	return fmt.Errorf("the rating scale %s is unknown; use 5, 10, 100 or thumbs", quote(string(s)))
}

// top returns the highest rating of a scale.
func (s RatingScale) top() float64 {
	switch s {
	case ScaleThumbs:
		return 1
	case ScaleTen:
		return 10
	case ScaleHundred:
		return 100
	}
	return 5
}

// marksUnrated reports whether -1 means "watched, not rated", as on anime sites.
func (s RatingScale) marksUnrated() bool { return s == ScaleTen || s == ScaleHundred }

func (s RatingScale) describe() string {
	if s == ScaleThumbs {
		return "thumbs"
	}
	return fmt.Sprintf("0 to %s", s)
}

// The stars that thumbs become.
const likeStars, neutralStars, dislikeStars = 5, 2.5, 1

var thumbWords = map[string]float64{
	"like": 1, "liked": 1, "up": 1, "thumbsup": 1, "thumbup": 1, "true": 1, "yes": 1, "👍": 1,
	"dislike": -1, "disliked": -1, "down": -1, "thumbsdown": -1, "thumbdown": -1, "false": -1, "no": -1, "👎": -1,
}

// rawRating reads a rating as it is written. A word for a thumb is 1 or -1.
func (r *row) rawRating(column int) (value float64, isWord bool) {
	cell := r.text(column)
	if cell == "-1" {
		return -1, false
	}
	if cell != "" && !isDigit(cell[0]) {
		if value, ok := thumbWords[cmp.Or(fold(cell), cell)]; ok {
			return value, true
		}
	}
	return r.number(column), false
}

// stars reads a rating on the file's scale. It reports false for a title that was watched and not rated.
func (r *row) stars(column int) (stars float32, rated bool) {
	s := &r.scale
	if !s.settled {
		s.column = column
		r.survey = s
		return 0, false
	}
	value, isWord := r.rawRating(column)
	switch {
	case s.scale == ScaleThumbs:
		return r.thumb(value), true
	case isWord:
		r.reject(column, errNotNumber)
	case value == -1 && s.scale.marksUnrated():
		return 0, false
	case value < 0 || value > s.scale.top():
		r.rejectRating(value, "between 0 and "+string(s.scale))
	case s.scale != ScaleFive:
		value = value * ScaleFive.top() / s.scale.top()
	}
	return float32(value), true
}

func (r *row) thumb(value float64) (stars float32) {
	switch {
	case value == 1:
		return likeStars
	case value == 0 && r.scale.seen.zeroIsNeutral():
		return neutralStars
	case value != 0 && value != -1:
		r.rejectRating(value, "a thumb: 1, 0, -1, like or dislike")
	}
	return dislikeStars
}

// rejectRating notes a rating that is off the scale, and names a scale that it is on.
func (r *row) rejectRating(value float64, expected string) {
	advice := ""
	for _, other := range []RatingScale{ScaleFive, ScaleTen, ScaleHundred} {
		if value > 0 && value <= other.top() {
			advice = "; if the file's ratings run to " + string(other) + ", give --rating-scale " + string(other)
			r.scale.misfits++
			r.scale.wider = other
			break
		}
	}
	r.check(fmt.Errorf("rating %v is not %s%s", value, expected, advice))
}
