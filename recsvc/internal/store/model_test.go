package store

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// table is the plain twin of one kind of record in the store.
type table[K comparable, V any] struct {
	now, before map[K]V
	won         map[K]bool
	read        int
}

func (t *table[K, V]) begin() {
	if t.now == nil {
		t.now = map[K]V{}
	}
	t.before, t.won, t.read = maps.Clone(t.now), map[K]bool{}, 0
}

func (t *table[K, V]) put(key K, value V, wins bool) {
	t.read++
	if wins {
		t.now[key], t.won[key] = value, true
	}
}

func (t *table[K, V]) count() Count {
	c := Count{Read: t.read, Superseded: t.read - len(t.won)}
	for key := range t.won {
		switch before, existed := t.before[key]; {
		case !existed:
			c.Added++
		case reflect.DeepEqual(before, t.now[key]):
			c.Unchanged++
		default:
			c.Replaced++
		}
	}
	return c
}

type renditionKey struct {
	title      string
	resolution catalog.Resolution
}

type model struct {
	titles     table[string, catalog.Title]
	renditions table[renditionKey, catalog.Rendition]
	users      table[string, profiles.User]
	ratings    table[[2]string, profiles.Rating]
}

var (
	someIDs = []string{"0", "00", "7", "07", "10", "9", "12345678", "a", "a/b", "é", "1a", strings.Repeat("x", 256), strings.Repeat("9", 256)}
	anID    = rapid.SampledFrom(someIDs)
)

// drawImport gives the same random records to the model and to an import, and
// returns the changes that the model expects.
func (m *model) drawImport(t *rapid.T, im *Import) Changes {
	m.titles.begin()
	m.renditions.begin()
	m.users.begin()
	m.ratings.begin()
	ratingsOf, renditionsOf := map[string]int{}, map[string]int{}
	for range rapid.IntRange(0, 80).Draw(t, "records") {
		id, small := anID.Draw(t, "id"), rapid.IntRange(1, 2).Draw(t, "variant")
		switch rapid.IntRange(0, 7).Draw(t, "kind") {
		case 5:
			title := catalog.Title{ID: id, Name: "<name>", Genres: []string{"Drama", "War"}[:small]}
			m.titles.put(id, title, true)
			check(t, im.Title(title))
		case 6:
			r := catalog.Rendition{Resolution: rapid.SampledFrom([]catalog.Resolution{480, 720, 1080}).Draw(t, "resolution"), Size: int64(small)}
			m.renditions.put(renditionKey{id, r.Resolution}, r, true)
			renditionsOf[id]++
			check(t, im.Rendition(id, r))
		case 7:
			user := []profiles.User{{ID: id, Tolerance: new(0.0)}, {ID: id, MaxResolution: 720, Sites: []string{"s"}}}[small-1]
			m.users.put(id, user, true)
			check(t, im.User(user))
		default:
			r := profiles.Rating{
				UserID: anID.Draw(t, "user"), TitleID: id,
				Value: rapid.SampledFrom([]float32{0, 3.5, 3.7, 5}).Draw(t, "value"),
				Time:  rapid.SampledFrom([]int64{0, 1, 1700000000, 253402300799}).Draw(t, "time"),
			}
			key := [2]string{r.UserID, id}
			earlier := m.ratings.now[key]
			older := earlier.Time != 0 && r.Time != 0 && r.Time < earlier.Time
			m.ratings.put(key, r, !older)
			ratingsOf[id]++
			check(t, im.Rating(r))
		}
	}
	want := Changes{Titles: m.titles.count(), Renditions: m.renditions.count(), Users: m.users.count(), Ratings: m.ratings.count()}
	for _, id := range someIDs {
		if _, known := m.titles.now[id]; !known {
			want.RatingsOfUnknownTitles += ratingsOf[id]
			want.RenditionsOfUnknownTitles += renditionsOf[id]
		}
	}
	return want
}

func (m *model) contents(t fataler) contents {
	var want contents
	ids := slices.SortedFunc(slices.Values(someIDs), catalog.CompareIDs)
	for _, id := range ids {
		if title, ok := m.titles.now[id]; ok {
			for key, r := range m.renditions.now {
				if key.title == id {
					title.Renditions = append(title.Renditions, r)
				}
			}
			slices.SortFunc(title.Renditions, func(a, b catalog.Rendition) int { return cmp.Compare(a.Resolution, b.Resolution) })
			want.titles = append(want.titles, title)
		}
		if user, ok := m.users.now[id]; ok {
			want.users = append(want.users, user)
		}
	}
	c, err := catalog.New(want.titles)
	check(t, err)
	for _, user := range ids {
		history, rated := profiles.History{}, false
		for _, id := range ids {
			r, ok := m.ratings.now[[2]string{user, id}]
			rated = rated || ok
			if title, known := c.Find(id); ok && known {
				history = append(history, profiles.Rated{Title: int32(title), Value: r.Value, Time: r.Time})
			}
		}
		if rated {
			want.raters, want.histories = append(want.raters, user), append(want.histories, history)
		}
	}
	return want
}

func TestImportsAgreeWithModel(t *testing.T) {
	s := newStore(t)
	rapid.Check(t, func(t *rapid.T) {
		check(t, s.db.Update(forgetHead)) // All that is stored becomes leftovers.
		var m model
		for range rapid.IntRange(1, 4).Draw(t, "imports") {
			im := s.NewImport()
			want := m.drawImport(t, im)
			got, err := im.Commit(t.Context())
			check(t, err)
			equal(t, "changes", got, want)
			equal(t, "contents", readStore(t, s), m.contents(t))
		}
	})
}

func TestKeysSortAsIDs(t *testing.T) {
	id := rapid.OneOf(anID, rapid.StringMatching(`[019]{1,4}`), rapid.StringMatching(`[01aé]{1,3}`))
	rapid.Check(t, func(t *rapid.T) {
		a, b, g := id.Draw(t, "a"), id.Draw(t, "b"), generation{userSpace, 3}
		equal(t, "order", slices.Compare(g.key(a), g.key(b)), catalog.CompareIDs(a, b))
		equal(t, "id", idOf(g.key(a)), a)
	})
}
