package store

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

func TestEachCollectionHasItsOwnSpaceAndNumbers(t *testing.T) {
	var numbers liveNumbers
	spaces := map[space]bool{planSpace: true}
	owners := map[*uint64]collection{}
	for _, c := range collections {
		if spaces[c.space()] || c.space() <= headSpace {
			t.Errorf("%T has the space %q, which is taken or does not sort after the head's", c, c.space())
		}
		spaces[c.space()] = true
		first, last := c.span(&numbers)
		if owners[first] != nil || owners[last] != nil {
			t.Errorf("%T shares a field of liveNumbers with another collection", c)
		}
		owners[first], owners[last] = c, c
	}
	equal(t, "fields of liveNumbers that a collection owns", len(owners), reflect.TypeOf(numbers).NumField())
}

func TestEachFieldOfAChangeHasAnAction(t *testing.T) {
	for field := range reflect.TypeFor[Change]().Fields() {
		if field.Name == "Tenant" || field.Name == "Now" || field.Name == "PlayVerdicts" {
			continue
		}
		var c Change
		switch value := reflect.ValueOf(&c).Elem().FieldByIndex(field.Index); value.Kind() {
		case reflect.Pointer:
			value.Set(reflect.New(field.Type.Elem()))
		case reflect.Slice:
			value.Set(reflect.MakeSlice(field.Type, 1, 1))
		case reflect.Int64:
			value.SetInt(1)
		default:
			value.SetString("1")
		}
		a := c.action()
		if a == nil {
			t.Errorf("no collection has an action for Change.%s", field.Name)
		} else if namesUser(field.Type) && len(a.userIDs) == 0 {
			t.Errorf("the action for Change.%s names no user, so their lists would be stale", field.Name)
		}
	}
}

// namesUser reports whether t is a pointer to, or a slice of, records with a UserID.
func namesUser(t reflect.Type) bool {
	if t.Kind() == reflect.String || t.Kind() == reflect.Int64 || t.Elem().Kind() != reflect.Struct {
		return false
	}
	_, found := t.Elem().FieldByName("UserID")
	return found
}

func TestFormat1OfTheHeadAndOfPackedRecords(t *testing.T) {
	text, err := json.Marshal(head{liveNumbers: liveNumbers{Titles: 1, Users: 2, Ratings: 3, Views: 4, Network: 5}, Plan: 6})
	check(t, err)
	equal(t, "head", string(text), `{"titles":1,"users":2,"ratings":3,"views":4,"network":5,"plan":6}`)

	var packed []string
	sink := PackingSink(func(text []byte) error {
		packed = append(packed, string(text))
		return nil
	})
	check(t, sink.Title(catalog.Title{ID: "1", Name: "One"}))
	check(t, sink.Rendition("1", catalog.Rendition{Resolution: 720, Size: 9}))
	check(t, sink.User(profiles.User{ID: "2"}))
	check(t, sink.Network(catalog.Network{}))
	for i, start := range []string{`{"title":{`, `{"title_id":"1","rendition":{`, `{"user":{`, `{"network":{`} {
		if !strings.HasPrefix(packed[i], start) {
			t.Errorf("got %s, want it to begin with %s", packed[i], start)
		}
	}
}

func TestPackedRecordOfAnUnknownKindIsRefused(t *testing.T) {
	err := newStore(t).NewImport().Unpack([]byte(`{"horoscope":{}}`))
	if err == nil || !strings.Contains(err.Error(), "no known kind") {
		t.Errorf("got error %v", err)
	}
}
