package loaders

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// loadOne returns a file's last title or user as JSON, or the error.
func loadOne(t *testing.T, name, text string, opts Options) string {
	files{name: text}.write(t)
	var record []byte
	_, err := Load(t.Context(), []string{name}, Sink{
		Title: func(title catalog.Title) (err error) { record, err = json.Marshal(title); return err },
		User:  func(user profiles.User) (err error) { record, err = json.Marshal(user); return err },
	}, opts)
	if err != nil {
		return err.Error()
	}
	return string(record)
}

func TestSeriesAndRulesOfTitles(t *testing.T) {
	const film = `"renditions":null}`
	for cells, want := range map[string]string{
		",,,,,":                     film,
		"NA,NA,NaN,NULL,NA,":        film,
		"Dark,2,3,3000,16,de|BR|DE": `"series":"Dark","season":2,"episode":3,"duration_seconds":3000,"min_age":16,"countries":["BR","DE"]}`,
		"7.0,0.0,3.0,1500.0,16+,NA": `"series":"7","episode":3,"duration_seconds":1500,"min_age":16,"countries":["NA"]}`,
		`,,,,,"uk, US"`:             `"countries":["GB","US"]}`,
		`,,,,,"['NA', 'ZA']"`:       `"countries":["NA","ZA"]}`,
		"Dark,-1,1,,,":              `movies.csv:2: season "-1" is not a whole number`,
		"Dark,1,1.5,,,":             `episode "1.5" is not a whole number`,
		",,,1.620E+03,,":            `"duration_seconds":1620}`,
		",,,1.62E+03,,":             `duration_seconds "1.62E+03"`,
		",,,3.000,,":                `duration_seconds "3.000"`,
		",,,,PG-13,":                `min_age "PG-13" is not an age`,
		",,,,200,":                  "min_age 200 is not an age",
		",,,,,BR|Brazil":            `countries "Brazil" is not a country's two-letter code, such as BR; if the column does not say who may watch, give --column countries=-`,
	} {
		text := "movieId,title,genres,series,season,episode,duration_seconds,min_age,countries\n1,A,War," + cells
		if got := loadOne(t, "movies.csv", text, Options{}); !strings.Contains(got, want) {
			t.Errorf("%s: got %s; want %s", cells, got, want)
		}
	}
}

func TestRulesInOtherFiles(t *testing.T) {
	const film = `"renditions":null}`
	for _, c := range []struct {
		name, text, want string
		columns          map[string]string
	}{
		{name: "movies.csv", text: "show_id,title,listed_in,country,duration,rating\ns1,A,War,US,90 min,PG", want: film},
		{name: "movies.csv", text: "id,title,genres,origin_country,production_countries,runtime\n1,A,War,US,US,90", want: film},
		{name: "movies.csv", text: "id,title,genres,season,episodes,Series_Title,Age\n1,A,War,spring,12,A,18+", want: film},
		{name: "movies.csv", text: "id,title,genres,countries\n1,A,War,France", want: film, columns: map[string]string{"countries": "-"}},
		{name: "movies.csv", text: "id,title,genres,country\n1,A,War,fr", want: `["FR"]`, columns: map[string]string{"countries": "country"}},
		{
			name: "movies.jsonl", want: `"series":"9","season":1,"episode":2,"countries":["NA","ZA"]}`,
			text: `{"id":1,"title":"A","genres":[]}` + "\n" + `{"id":2,"title":"B","genres":[],"season_number":1.0,"episode_number":2,"series_id":9,"countries":["za","NA"]}`,
		},
		{name: "users.csv", text: "userId,max_resolution,age_limit,country\n1,,0,NA", want: `"country":"NA","age_limit":0}`},
		{name: "users.csv", text: "userId,max_resolution,Age Limit,country_code\n1,,12.0,br", want: `"country":"BR","age_limit":12}`},
		{name: "users.csv", text: "userId,max_resolution,age,country\n1,,1,", want: `{"user_id":"1"}`},
		{name: "users.csv", text: "userId,max_resolution,country\n1,,XX", want: `users.csv:2: country "XX" is not`},
	} {
		if got := loadOne(t, c.name, c.text, Options{Columns: c.columns}); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s; want %s", c.text, got, c.want)
		}
	}
}
