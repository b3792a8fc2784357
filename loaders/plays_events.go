package loaders

import (
	"fmt"
	"regexp"
	"strings"
)

// eventMeaning is what a value in a log's column of event types says of its row.
type eventMeaning int

const (
	unknownEvent eventMeaning = iota // It is taken for a play, with a note.
	playingEvent
	otherEvent
)

var (
	// otherEvents is tried first, since "add_to_watchlist" and "page_view" hold words of playing.
	otherEvents = regexp.MustCompile(`click|impression|display|search|browse|scroll|hover|pageview|detail|preview|trailer|` +
		`list|bookmark|favou?rite|like|thumb|^rate|rated$|rating|review|comment|share|follow|subscri|` +
		`purchase|^buy|^rent|cart|download|^add|remove|login|logout|signup|pause|seek|skip|buffer|heartbeat|error`)
	playingEvents = regexp.MustCompile(`play|watch|view|stream|start|resume|stop|complete|finish`)
)

// maxEventKinds bounds the kinds that a file's notes name.
const maxEventKinds = 20

// eventKind counts the rows of one type of event.
type eventKind struct {
	name    string // empty for all those beyond [maxEventKinds]
	meaning eventMeaning
	rows    int64
}

// eventTally counts the rows of a watch log by their type of event.
type eventTally struct {
	kinds []*eventKind
}

func meaningOf(event string) eventMeaning {
	switch event = fold(event); {
	case otherEvents.MatchString(event):
		return otherEvent
	case playingEvents.MatchString(event):
		return playingEvent
	}
	return unknownEvent
}

// kindOf returns the kind that a cell names.
func (t *eventTally) kindOf(cell string) *eventKind {
	for _, kind := range t.kinds {
		if kind.name == cell {
			return kind
		}
	}
	fresh := eventKind{meaning: meaningOf(cell)}
	if len(t.kinds) < maxEventKinds {
		fresh.name = strings.Clone(cell)
	}
	for _, kind := range t.kinds {
		if kind.name == fresh.name && kind.meaning == fresh.meaning {
			return kind
		}
	}
	t.kinds = append(t.kinds, &fresh)
	return &fresh
}

// leftOut counts the rows that are no plays.
func (t *eventTally) leftOut() (rows int64) {
	for _, kind := range t.kinds {
		if kind.meaning == otherEvent {
			rows += kind.rows
		}
	}
	return rows
}

// leftOutNote begins the note on rows that are no plays.
const leftOutNote = "rows left out, since their event is no play: "

func (t *eventTally) notes() (notes []string) {
	if list := t.list(otherEvent); list != "" {
		notes = append(notes, leftOutNote+list+"; to count them, rename the column of events")
	}
	if list := t.list(unknownEvent); list != "" {
		notes = append(notes, "rows of an unknown event, read as plays: "+list)
	}
	return notes
}

// list names the kinds that have a meaning, each with its count of rows.
func (t *eventTally) list(meaning eventMeaning) string {
	var items []string
	for _, kind := range t.kinds {
		if kind.meaning != meaning || kind.rows == 0 {
			continue
		}
		name := "others"
		if kind.name != "" {
			name = quote(kind.name)
		}
		items = append(items, fmt.Sprintf("%s (%d)", name, kind.rows))
	}
	return strings.Join(items, ", ")
}
