package cli

import (
	"fmt"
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
