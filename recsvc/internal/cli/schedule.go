package cli

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

var intervals = syntax[time.Duration]{"duration", parseInterval, zeroAsEmpty(time.Duration.String)}

// parseInterval takes 0 for never.
func parseInterval(s string) (time.Duration, error) {
	interval, err := time.ParseDuration(s)
	if err != nil || interval != 0 && interval < time.Second {
		return 0, fmt.Errorf("%q is not a duration of a second or more, such as 30m or 24h", s)
	}
	return interval, nil
}

const day = 24 * time.Hour

var ages = syntax[time.Duration]{"age", parseAge, zeroAsEmpty(func(age time.Duration) string { return fmt.Sprintf("%gd", age.Hours()/24) })}

// parseAge takes 0 for no limit. It refuses less than a day, since 6m, meant as months, would delete nearly all.
func parseAge(s string) (time.Duration, error) {
	const mostDays = 36_500
	age, err := time.ParseDuration(s)
	if number, inDays := strings.CutSuffix(s, "d"); inDays {
		if days, notNumber := strconv.Atoi(number); notNumber == nil && days >= 0 && days <= mostDays {
			age, err = time.Duration(days)*day, nil
		}
	}
	if err != nil || age != 0 && age < day {
		return 0, fmt.Errorf("%q is not an age from 1 to %d days, such as 400d", s, mostDays)
	}
	return age, nil
}
