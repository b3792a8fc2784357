package catalog

import (
	"strings"
	"testing"
	"time"
)

func TestDayIsTheDateInItsOwnZone(t *testing.T) {
	day := DayOf(time.Date(1970, time.February, 1, 23, 0, 0, 0, time.FixedZone("", -3*60*60)))
	var read Day
	if err := read.UnmarshalText([]byte(day.String())); err != nil || day != 31 || read != day {
		t.Errorf("got day %d, read back as %d, %v", day, read, err)
	}
	if read.UnmarshalText([]byte("2023-02-29")) == nil {
		t.Error("a day that never was is read")
	}
}

func TestViewsCheckNamesTheField(t *testing.T) {
	for want, v := range map[string]Views{
		"":         {TitleID: "1", Day: 1, Region: "r"},
		"title_id": {Day: 1, Region: "r"},
		"region":   {TitleID: "1", Day: 1},
		"date":     {TitleID: "1", Region: "r"},
		"views":    {TitleID: "1", Day: 1, Region: "r", Count: -1},
	} {
		if err := v.Check(); (err == nil) != (want == "") || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
