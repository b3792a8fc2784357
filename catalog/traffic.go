package catalog

import (
	"errors"
	"fmt"
)

// Traffic is what one access log tells of a site's cache on one day.
type Traffic struct {
	Site string `json:"site"`
	Day  Day    `json:"date"`
	// Log is a checksum by which the log is known again, and LogLines is how many
	// of its lines, of any day, had been read when this was last counted.
	Log      string `json:"log"`
	LogLines int64  `json:"log_lines"`
	// Requests counts the viewers' requests for which the log gives a cache status,
	// and Hits those of them that the cache answered itself.
	Requests int64 `json:"requests"`
	Hits     int64 `json:"hits"`
	// SentBytes and HitBytes are the sizes of those answers.
	SentBytes int64 `json:"sent_bytes"`
	HitBytes  int64 `json:"hit_bytes"`
}

// Check reports the first field of t that is not valid.
func (t Traffic) Check() error {
	if err := CheckID(t.Site); err != nil {
		return fmt.Errorf("site %w", err)
	}
	if err := CheckID(t.Log); err != nil {
		return fmt.Errorf("log %w", err)
	}
	if err := t.Day.check(); err != nil {
		return err
	}
	switch {
	case t.LogLines < 1:
		return errors.New("log_lines is not above 0")
	case t.Hits < 0 || t.Hits > t.Requests:
		return fmt.Errorf("hits %d is not between 0 and the %d requests", t.Hits, t.Requests)
	case t.HitBytes < 0 || t.HitBytes > t.SentBytes:
		return fmt.Errorf("hit_bytes %d is not between 0 and the %d sent_bytes", t.HitBytes, t.SentBytes)
	}
	return nil
}
