package loaders

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

func TestAvailability(t *testing.T) {
	const never = "0001-01-01 00:00:00"
	for cells, want := range map[string]string{
		",,":                                "false " + never + " " + never,
		"TRUE,NULL,9999-12-31":              "true " + never + " " + never,
		"no,2024-01-31,31.01.2024":          "false 2024-01-31 00:00:00 2024-02-01 00:00:00",
		"0,1706659200,2024-02-01T00:00:00Z": "false 2024-01-31 00:00:00 2024-02-01 00:00:00",
		"maybe,,":                           `withdrawn "maybe" is not true or false`,
		",,2025":                            `available_until "2025" is not a date`,
		",1706659200,45322":                 `available_until "45322" is not a date`,
		",01/02/2024,":                      "the day or the month may come first",
		",2024-02-01,2024-01-01":            "movies.csv:2: available_",
	} {
		files{"movies.csv": "movieId,title,genres,Withdrawn,Available From,available_until\n1,A,War," + cells}.write(t)
		var got string
		_, err := Load(t.Context(), []string{"movies.csv"}, Sink{Title: func(title catalog.Title) error {
			got = fmt.Sprintln(title.Withdrawn, title.AvailableFrom.Format(time.DateTime), title.AvailableUntil.Format(time.DateTime))
			return nil
		}}, Options{})
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s; want %s", cells, got, want)
		}
	}
}
