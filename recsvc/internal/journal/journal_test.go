package journal

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The lines are a stored format: a log that holds them must stay readable.
func TestWritesHaveAFixedForm(t *testing.T) {
	for line, want := range map[string]Write{
		`{"change":{"add_ratings":[{"user_id":"a\nb","title_id":"1","rating":4.5}]}}`: {
			Change: &store.Change{AddRatings: []profiles.Rating{{UserID: "a\nb", TitleID: "1", Value: 4.5}}},
		},
		`{"change":{"delete_title":"1","tenant":"a"}}`: {Change: &store.Change{DeleteTitle: "1", Tenant: "a"}},
		`{"rollback":"3"}`: {Rollback: "3"},
		`{"import":true}`:  {Import: true},
		`{"replace":true}`: {Replace: true},
	} {
		var attachment string
		if want.Import || want.Replace {
			attachment = "\x00\nrest"
			want.Attachment = strings.NewReader(attachment)
		}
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

func TestPlanComesBackWhole(t *testing.T) {
	want := Write{Plan: &plans.Bundle{Parts: map[string][]byte{"plan": {1}}, Users: map[string][]byte{"ana": {2}}}, ScoresOf: "2"}
	encoded, err := want.Encode()
	if err != nil {
		t.Fatal(err)
	}
	whole, _ := io.ReadAll(encoded)
	got, err := Decode(bytes.NewReader(whole))
	if got.Attachment = nil; err != nil || !reflect.DeepEqual(got, want) || !bytes.HasPrefix(whole, []byte(`{"scores_of":"2","plan":true}`)) {
		t.Errorf("%q is read as %+v, with error %v", whole, got, err)
	}
	if _, err := Decode(bytes.NewReader(whole[:len(whole)-1])); err == nil {
		t.Error("a plan that is cut short was read")
	}
}

func TestWriteThatCouldNotBeReadIsNotEncoded(t *testing.T) {
	withoutResolution := store.FillChange{Forget: []store.FillID{{Site: "a"}}}
	if _, err := (Write{Change: &store.Change{Fill: &withoutResolution}}).Encode(); !errors.Is(err, errUnknown) {
		t.Errorf("got %v", err)
	}
}
