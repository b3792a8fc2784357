package loaders

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/profiles"
)

// The columns of plays.csv, in the order of its layout.
const (
	playUser = iota
	playTitle
	playTime
	playSeconds
	playResolution
	playSite
	playList
	playPosition
	playEvent
)

var playsCSV = layout{
	kind: "plays",
	name: "plays.csv",
	columns: []column{
		playUser:  userIDColumn,
		playTitle: titleIDColumn,
		playTime: {
			name: "timestamp",
			aliases: []string{
				"time", "datetime", "ts", "timestampms", "timems", "eventtime", "eventtimestamp", "starttime", "startedat", "starttimestamp",
				"playedat", "watchedat", "viewedat", "lastwatchdt", "lastwatched", "lastwatchedat", "lastplayed", "lastviewedat",
			},
			lastResort: []string{"date", "day", "dt", "watchdate", "viewdate", "playdate", "eventdate", "datewatched", "createdat"},
			dated:      true,
		},
		playSeconds: {
			name: "seconds",
			aliases: slices.Concat(
				[]string{"totaldur"},
				spellings([]string{"watch", "watched", "play", "played", "view", "viewed"}, []string{"seconds", "secs", "minutes", "mins", "ms"}),
				spellings([]string{"seconds", "minutes", "ms"}, []string{"watched", "played", "viewed"}),
				spellings([]string{"watchtime", "playtime", "viewtime", "watchduration", "playduration", "viewduration"}, unitSuffixes),
			),
			lastResort: spellings([]string{"duration"}, unitSuffixes),
			optional:   true,
		},
		playResolution: {name: "resolution", aliases: []string{"res"}, optional: true},
		playSite:       {name: "site", aliases: []string{"siteid"}, optional: true},
		playList:       {name: "list_id", optional: true},
		playPosition:   {name: "position", aliases: []string{"listposition"}, optional: true},
		playEvent:      {name: "event_type", aliases: []string{"eventname", "interactiontype", "actiontype"}, lastResort: []string{"event", "action"}, optional: true},
	},
	wanted: func(s Sink) bool { return s.Play != nil },
	read:   readPlays,
}

var (
	errNotLength   = errors.New("is not a length of time from 0 to a year, such as 1500 or 0:25:00")
	errNotPosition = errors.New("is not a place in a list, which counts from 1")
	errNoPlayTime  = errors.New("stands for no time, and a play needs one")

	unitSuffixes       = []string{"", "s", "sec", "secs", "seconds", "ms", "min", "mins", "minutes"}
	clockLengthPattern = regexp.MustCompile(`^(\d{1,4}):([0-5]\d):([0-5]\d)(?:[.,]\d+)?$`)
)

// spellings returns every beginning joined to every ending.
func spellings(beginnings, endings []string) []string {
	var all []string
	for _, beginning := range beginnings {
		for _, ending := range endings {
			all = append(all, beginning+ending)
		}
	}
	return all
}

// lengthUnit is the unit in which a file gives the lengths of plays.
type lengthUnit struct {
	name    string
	seconds float64
}

var (
	inSeconds      = lengthUnit{name: "seconds", seconds: 1}
	inMinutes      = lengthUnit{name: "minutes", seconds: 60}
	inMilliseconds = lengthUnit{name: "milliseconds", seconds: 0.001}

	minutesName      = regexp.MustCompile(`minutes|mins?$`)
	millisecondsName = regexp.MustCompile(`^ms|ms$|millis`)
)

// unitNamed returns the unit that the name of a column gives, or else seconds.
func unitNamed(name string) lengthUnit {
	switch name = foldName(name); {
	case minutesName.MatchString(name):
		return inMinutes
	case millisecondsName.MatchString(name):
		return inMilliseconds
	}
	return inSeconds
}

// playReader reads the rows of one file of plays.
type playReader struct {
	in     *input
	unit   lengthUnit // zero until a row has a length, since JSON Lines may bring its key late
	events eventTally
}

// playRow is a row of a watch log, which may tell of something other than a play.
type playRow struct {
	profiles.Play
	event *eventKind // nil if the row names none
}

func readPlays(in *input) error {
	reader := &playReader{in: in}
	if err := readRows(in, reader.parse, reader.emit); err != nil {
		return err
	}
	in.rows -= reader.events.leftOut()
	if reader.unit.name != "" && fold(reader.lengthName()) != inSeconds.name {
		in.notes = append(in.notes, fmt.Sprintf("column %s read as the %s that each play lasted", quote(reader.lengthName()), reader.unit.name))
	}
	in.notes = append(in.notes, reader.events.notes()...)
	return nil
}

func (p *playReader) lengthName() string {
	return p.in.header.cells[p.in.row.positions[playSeconds]]
}

func (p *playReader) emit(r playRow) error {
	if r.event != nil {
		r.event.rows++
		if r.event.meaning == otherEvent {
			return nil
		}
	}
	return p.in.sink.Play(r.Play)
}

func (p *playReader) parse(r *row) (play playRow) {
	if r.has(playEvent) {
		play.event = p.events.kindOf(r.text(playEvent))
		if play.event.meaning == otherEvent {
			return play // Its other cells need not be those of a play: a search has no title.
		}
	}
	play.UserID = r.id(playUser)
	play.TitleID = r.id(playTitle)
	play.Time = r.time(playTime)
	if play.Time == 0 {
		r.reject(playTime, errNoPlayTime)
	} else if play.Time > r.horizon.Unix() {
		r.reject(playTime, errFuture)
	}
	if r.has(playSeconds) {
		if p.unit.name == "" {
			p.unit = unitNamed(p.lengthName())
		}
		play.Seconds = new(r.length(playSeconds, p.unit))
	}
	if r.has(playResolution) {
		play.Resolution = r.resolution(playResolution)
	}
	if r.hasName(playSite) {
		play.Site = r.id(playSite)
	}
	if r.has(playList) {
		play.ListID = r.id(playList)
	}
	if r.has(playPosition) {
		play.Position = r.place(playPosition)
	}
	r.check(play.Check())
	return play
}

// length reads a length of time, as a number of units or as hours:minutes:seconds. It returns the nearest whole seconds.
func (r *row) length(column int, unit lengthUnit) int32 {
	const year = 366 * 24 * 60 * 60
	var seconds float64
	if text := r.text(column); !strings.Contains(text, ":") {
		seconds = r.number(column) * unit.seconds
	} else if clock := clockLengthPattern.FindStringSubmatch(text); clock != nil {
		for _, part := range clock[1:] {
			count, _ := strconv.Atoi(part) // The pattern admits only short numbers.
			seconds = seconds*60 + float64(count)
		}
	} else {
		r.reject(column, errNotLength)
	}
	if seconds < 0 || seconds > year {
		r.reject(column, errNotLength)
		return 0
	}
	return int32(math.Round(seconds))
}

// place reads a position in a list.
func (r *row) place(column int) int {
	value := r.number(column)
	if value < 1 || value > math.MaxInt32 || value != math.Trunc(value) {
		r.reject(column, errNotPosition)
		return 0
	}
	return int(value)
}
