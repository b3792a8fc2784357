package loaders

import "fmt"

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
