package loaders

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/profiles"
)

const (
	playsHeader = "userId,movieId,timestamp,seconds,resolution,site,list_id,position\n"
	aPlay       = "play 1 2 1706659200"
	playLine    = `{"user":1,"item":2,"ts":1706659200}` + "\n"
)

func describePlay(p profiles.Play) string {
	text := fmt.Sprintf("play %s %s %d", p.UserID, p.TitleID, p.Time)
	if p.Seconds != nil {
		text += fmt.Sprintf(" %ds", *p.Seconds)
	}
	if p.Resolution != 0 || p.Site != "" || p.ListID != "" {
		text += fmt.Sprintf(" %s %s %s %d", p.Resolution, p.Site, p.ListID, p.Position)
	}
	return text
}

var playReadings = []reading{
	{about: "every column", name: "plays.csv", content: playsHeader + "1,2,1706659200,1500,HD,NA,l1,3\n1,2,1706659200,,,,,\n", want: aPlay + " 1500s 720p NA l1 3; " + aPlay},
	{about: "any name", name: "log.csv", content: "user,item,watched_at\n1,2,2024-01-31\n", want: aPlay, note: "read as plays"},
	{about: "named for ratings", name: "ratings.csv", content: "userId,movieId,timestamp,device\n1,2,1706659200,tv\n", want: aPlay, note: "read as plays"},
	{about: "no header", name: "plays.csv", content: "1,2,1706659200,60\n", want: aPlay + " 60s", note: "there is no header"},
	{about: "no header, named for ratings", name: "ratings.csv", content: "1,2,1706659200\n", want: aPlay, note: "read as plays"},
	{about: "a given header", name: "a.txt", content: "1706659200 1 2\n", options: Options{Header: []string{"time", "user", "item"}}, want: aPlay, note: "read as plays"},
	{about: "a header given for another file", name: "ratings.csv", content: "1,2,4\n", options: Options{Header: []string{"user", "item", "time"}}, want: "1 2 4 0", note: "there is no header"},
	{about: "Personalize", name: "interactions.csv", content: "USER_ID,ITEM_ID,TIMESTAMP,EVENT_TYPE\n1,2,1706659200,Watch\n1,3,1706659200,click\n1,,1706659200,search\n1,4,1706659200,add_to_watchlist\n",
		want: aPlay, note: `no play: "click" (1), "search" (1), "add_to_watchlist" (1)`},
	{about: "an unknown event", name: "plays.csv", content: "user,item,time,event\n1,2,1706659200,vod\n", want: aPlay, note: `read as plays: "vod" (1)`},
	{about: "clicks alone", name: "plays.csv", content: "user,item,time,event\n1,2,1706659200,click\n", fault: "their event is no play"},
	{about: "KION", name: "a.csv", content: "user_id,item_id,last_watch_dt,total_dur,watched_pct\n1,2,2024-01-31,4250,72.0\n", want: aPlay + " 4250s", note: `"total_dur" read as the seconds`},
	{about: "RecBole", name: "a.inter", content: "user_id:token\titem_id:token\ttimestamp:float\n1\t2\t1706659200.0\n", want: aPlay, note: "read as plays"},
	{about: "fractions", name: "plays.csv", content: "user,item,time,seconds\n1,2,1706659200.75,12.6\n", want: aPlay + " 13s"},
	{about: "milliseconds", name: "a.csv", content: "user_id,video_id,time_ms,play_time_ms,duration_ms,is_like\n1,2,1706659200123,61400,900000,0\n", want: aPlay + " 61s", note: "milliseconds"},
	{about: "minutes", name: "a.csv", content: "user,item,date,Minutes Watched\n1,2,2024-01-31,1.5\n", want: aPlay + " 90s", note: "minutes"},
	{about: "a clock", name: "a.csv", content: "user,item,Start Time,Duration\n1,2,2024-01-31,1:02:03\n", want: aPlay + " 3723s", note: "Duration"},
	{about: "a resolution makes no users", name: "a.csv", content: "user,item,time,resolution,site,list_id\n1,2,1706659200,720,a,b\n", want: aPlay + " 720p a b 0", note: "read as plays"},
	{about: "names make no catalog", name: "a.csv", content: "user,item,time,title,genres\n1,2,1706659200,A,War\n", want: aPlay, note: "read as plays"},
	{about: "an unknown column", name: "a.csv", content: "user,item,time,q\n1,2,1706659200,4\n", want: aPlay, note: "--column rating=q"},
	{about: "JSON Lines", name: "a.jsonl", content: playLine + `{"user":1,"item":2,"ts":1706659200,"watch_ms":2000}`, want: aPlay + "; " + aPlay + " 2s", note: "read as plays"},

	{about: "a catalog with uploaders", name: "a.csv", content: "item,title,genres,user,created_at\n2,Café,Drama|War,1,2024-01-31\n", want: aMovie},
	{about: "ratings named for plays", name: "plays.csv", content: someRatings, want: aRating},
	{about: "ratings under another name", name: "a.csv", content: "user,item,my_vote,time\n1,2,4,1706659200\n", fault: "--column rating=my_vote; if its rows are plays, name the file plays.csv"},
	{about: "ratings under any name", name: "ratings.csv", content: "user,item,q,time\n1,2,4,1706659200\n", fault: "--column rating="},
	{about: "ratings, mapped", name: "a.csv", content: "user,item,q,time\n1,2,4.5,1706659200\n", options: mapping("rating", "q"), want: aRating, note: "read as rating"},
	{about: "tags", name: "tags.csv", content: "userId,movieId,tag,timestamp\n1,2,fun,1706659200\n", fault: "no column rating"},
	{about: "a time under another name", name: "a.csv", content: "user,item,seen_when\n1,2,1706659200\n", fault: "--column timestamp=seen_when"},
	{about: "no time", name: "plays.csv", content: "user,item\n1,2\n", fault: "plays.csv:1: there is no column timestamp"},

	{about: "negative seconds", name: "plays.csv", content: playsHeader + "1,2,1706659200,-0.2\n", fault: `plays.csv:2: seconds "-0.2" is not a length`},
	{about: "the future", name: "plays.csv", content: playsHeader + "1,2,2199-01-01\n", fault: "more than a day in the future"},
	{about: "an empty time", name: "plays.csv", content: playsHeader + "1,2,,5\n", fault: "timestamp is empty"},
	{about: "no list", name: "plays.csv", content: playsHeader + "1,2,1706659200,,,,,2\n", fault: "needs a list_id"},
	{about: "position 0", name: "plays.csv", content: playsHeader + "1,2,1706659200,,,,l1,0\n", fault: "counts from 1"},
}

func TestPlays(t *testing.T) { checkReadings(t, playReadings, recorder) }

func TestALateRatingMakesNoPlays(t *testing.T) {
	const rated = `{"user":1,"item":2,"ts":1706659200,"rating":4}` + "\n"
	for lines, want := range map[int]string{
		2 * chunkBytes / len(playLine):                     "a.jsonl:1: rating is empty",
		(maxKeySearchBytes + 2*chunkBytes) / len(playLine): "the earlier lines were read as plays",
	} {
		files{"a.jsonl": strings.Repeat(playLine, lines) + rated}.write(t)
		sink := Sink{Play: func(profiles.Play) error { return nil }, Rating: func(profiles.Rating) error { return nil }}
		if _, err := Load(t.Context(), []string{"a.jsonl"}, sink, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("after %d lines: got %v, want %q", lines, err, want)
		}
	}
}

func TestASinkWithoutPlaysIsToldOfMissingRatings(t *testing.T) {
	files{"ratings.csv": "user,item,time\n1,2,1706659200\n"}.write(t)
	_, err := Load(t.Context(), []string{"."}, Sink{Rating: func(profiles.Rating) error { return nil }}, Options{})
	if err == nil || !strings.Contains(err.Error(), "no column rating") {
		t.Errorf("got %v", err)
	}
}

func TestPlaysInParquetReadLikeCSV(t *testing.T) {
	const rows = 600
	read := func(name string, content []byte) (lines []string) {
		files{name: string(content)}.write(t)
		_, err := Load(t.Context(), []string{name}, recorder(&lines), mapping("seconds", "rating"))
		must(t, err)
		return lines
	}
	got, want := read("log.parquet", generatedParquet(t, rows)), read("log.csv", generatedCSV(rows))
	if len(got) != rows || !strings.HasPrefix(got[0], "play ") || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
