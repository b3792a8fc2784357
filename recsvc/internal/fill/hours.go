package fill

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// Hours are the part of each day, in local time, in which a fill may run. The
// zero value is the whole day.
type Hours struct{ from, until int } // in minutes since midnight

// ParseHours reads text such as "01:00-06:00" or "22:00-04:00". Empty text is the whole day.
func ParseHours(text string) (Hours, error) {
	if text == "" {
		return Hours{}, nil
	}
	first, second, _ := strings.Cut(strings.ReplaceAll(text, "24:00", "00:00"), "-")
	from, badFrom := time.Parse("15:04", first)
	until, badUntil := time.Parse("15:04", second)
	if badFrom != nil || badUntil != nil || from.Equal(until) && text != "00:00-24:00" {
		return Hours{}, fmt.Errorf("%.64q is not two different times of day, such as 01:00-06:00", text)
	}
	return Hours{minuteOf(from), minuteOf(until)}, nil
}

func minuteOf(t time.Time) int { return 60*t.Hour() + t.Minute() }

func (h Hours) String() string {
	if h.from == h.until {
		return ""
	}
	return fmt.Sprintf("%02d:%02d-%02d:%02d", h.from/60, h.from%60, h.until/60, h.until%60)
}

// MarshalText writes what [ParseHours] reads.
func (h Hours) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText is [ParseHours].
func (h *Hours) UnmarshalText(text []byte) (err error) {
	*h, err = ParseHours(string(text))
	return err
}

// Contain reports whether a fill may run at a moment.
func (h Hours) Contain(t time.Time) bool {
	minute := minuteOf(t)
	if h.from < h.until {
		return h.from <= minute && minute < h.until
	}
	return h.from <= minute || minute < h.until
}

// await watches the clock rather than working out a delay, since clocks are put forward and back.
func (h Hours) await(ctx context.Context, now func() time.Time) error {
	for ctx.Err() == nil && !h.Contain(now()) {
		sleep(ctx, time.Second)
	}
	return ctx.Err()
}

// sleep returns early if ctx ends.
func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
