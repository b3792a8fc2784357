package journal

import (
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The lines are a stored format: a log that holds them must stay readable.
func TestWritesHaveAFixedForm(t *testing.T) {
	for line, want := range map[string]Write{
		`{"change":{"add_ratings":[{"user_id":"a\nb","title_id":"1","rating":4.5}]}}`: {
			Change: &store.Change{AddRatings: []profiles.Rating{{UserID: "a\nb", TitleID: "1", Value: 4.5}}},
		},
		`{"change":{"delete_title":"1","tenant":"a"}}`:       {Change: &store.Change{DeleteTitle: "1", Tenant: "a"}},
		`{"plan":{"parts":{"plan":"AQ=="}},"scores_of":"2"}`: {Plan: &refresh.Bundle{Parts: map[string][]byte{"plan": {1}}}, ScoresOf: "2"},
		`{"rollback":"3"}`: {Rollback: "3"},
		`{"import":true}`:  {Import: true},
		`{"replace":true}`: {Replace: true},
	} {
		const attachment = "\x00\nrest"
		want.Attachment = strings.NewReader(attachment)
		encoded, err := want.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := io.ReadAll(encoded); string(got) != line+"\n"+attachment {
			t.Errorf("got %q, want the line %s", got, line)
		}
		got, err := Decode(strings.NewReader(line + "\n" + attachment))
		if err != nil {
			t.Fatal(err)
		}
		rest, _ := io.ReadAll(got.Attachment)
		if got.Attachment, want.Attachment = nil, nil; !reflect.DeepEqual(got, want) || string(rest) != attachment {
			t.Errorf("%s is read as %+v and %q", line, got, rest)
		}
	}
}

func TestWriteThatCouldNotBeReadIsNotEncoded(t *testing.T) {
	withoutResolution := store.FillChange{Forget: []store.FillID{{Site: "a"}}}
	if _, err := (Write{Change: &store.Change{Fill: &withoutResolution}}).Encode(); !errors.Is(err, errUnknown) {
		t.Errorf("got %v", err)
	}
}
