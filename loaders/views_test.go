package loaders

import (
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func loadViewsRow(t *testing.T, row string) (views catalog.Views, err error) {
	files{"plays.csv": "Title ID;Day;Region;Plays;Resolution\n" + row}.write(t)
	_, err = Load(t.Context(), []string{"plays.csv"}, Sink{Views: func(v catalog.Views) error { views = v; return nil }}, Options{})
	return views, err
}

func TestViewsAsProgramsWriteThem(t *testing.T) {
	want := catalog.Views{TitleID: "7", Day: 19753, Region: "NA", Count: 1_200_000}
	for _, row := range []string{
		"7;2024-01-31;NA;1200000", "7.0;31.01.2024;NA;1.200.000;NULL", "7;20240131;NA;1200000.0;", "7;1706702400;NA;1 200 000",
		"7;2024-01-31T23:30:00-03:00;NA;1.200000E+06", "7;1/31/2024 0:00;NA;1200000",
	} {
		if got, err := loadViewsRow(t, row); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", row, got, err)
		}
	}
}

func TestBadViewsNameTheirCell(t *testing.T) {
	for row, want := range map[string]string{
		"7;45322;r;1": "date", "7;01/02/2024;r;1": "date", "7;;r;1": "date", "7;2024-02-30;r;1": "date", "7;2024-01-31;;1": "region",
		"7;2024-01-31;r;-1": "views", "7;2024-01-31;r;1,5": "views", "7;2024-01-31;r;1,000": "views", "7;2024-01-31;r;": "views",
		"7;2024-01-31;r;1.2E+06": "views", "7;2024-01-31;r;1;big": "resolution",
	} {
		if _, err := loadViewsRow(t, row); err == nil || !strings.HasPrefix(err.Error(), "plays.csv:2: "+want) {
			t.Errorf("%s: got %v", row, err)
		}
	}
}
