package api

import (
	"cmp"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// The body of a POST and the query string of a GET must offer the same.
func TestEveryFieldOfAQueryIsAParameter(t *testing.T) {
	examples := map[string]string{"string": "720p", "integer": "7", "number": "0.5", "boolean": "true", "max_bitrate": "3M"}
	for i, field := range reflect.VisibleFields(reflect.TypeFor[lists.Query]()) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		row := onEveryList.find(name)
		if row < 0 {
			t.Errorf("%s is not in the table of list parameters", name)
			continue
		}
		var q listQuery
		check(t, listParameters[row].value.set(&q, cmp.Or(examples[name], examples[listParameters[row].value.kind])))
		if reflect.ValueOf(q.Query).Field(i).IsZero() {
			t.Errorf("%s does not set the field %s", name, field.Name)
		}
	}
}

func TestListRoutesReadAQueryStringAlike(t *testing.T) {
	const shared = "user=ana&title=1&n=9&%6E=2&site=&exclude=1,+2&exclude=a;b&unheard=of"
	for _, route := range []listRoutes{onRecommend, onRelated} {
		var q listQuery
		check(t, route.parse(shared, &q))
		if want := (lists.Query{Count: new(2), Exclude: []string{"1, 2", "a;b"}}); !reflect.DeepEqual(q.Query, want) {
			t.Errorf("route %d read %+v", route, q.Query)
		}
		if bad, _ := errors.AsType[refusal.FieldError](route.parse(shared+"&site=%zz", &q)); bad.Field != "site" {
			t.Errorf("route %d blames %q for a bad escape in site", route, bad.Field)
		}
	}
}
