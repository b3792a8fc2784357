package ingest_test

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/export"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const erasedUser = "user-to-erase"

// examples has a file of every kind of record. A kind that names users has a row
// of erasedUser and a row of someone else.
var examples = map[string]string{
	"movies.csv":     "movieId,title,genres\n1,One,Drama\n2,Two,War\n",
	"renditions.csv": "movieId,resolution,size_bytes\n1,720p,1000\n",
	"users.csv":      "userId,max_resolution\n7,720p\n" + erasedUser + ",1080p\n",
	"ratings.csv":    "userId,movieId,rating\n7,1,4\n" + erasedUser + ",2,3.5\n",
	"plays.csv": "userId,movieId,timestamp,seconds,resolution,site,list_id,position\n7,1,1700000000,0,720p,north,home,2\n7,1,1700000900,,,,,\n" +
		erasedUser + ",2,1700000000,60,,,,\n",
	"views.csv":   "movieId,date,region,views\n1,2024-01-31,north,12\n",
	"traffic.csv": "site,date,log,log_lines,requests,hits,sent_bytes,hit_bytes\nnorth,2024-01-31,12e4567890123456,9,8,6,8000000000000000,600\n",
	"sites.yaml":  "sites:\n  - name: north\n    servers:\n      - name: a\n        capacity: 1TB\n",
}

// notStored lists the fields of loaders.Sink that no import takes. Scores are given to a refresh.
var notStored = []string{"Score"}

// records holds records as JSON, by the name of the field of loaders.Sink that took them.
type records map[string][]string

// sink fills every field by reflection, so that no kind can be overlooked.
func (all records) sink(t *testing.T) (sink loaders.Sink) {
	for field, value := range reflect.ValueOf(&sink).Elem().Fields() {
		if slices.Contains(notStored, field.Name) {
			continue
		}
		all[field.Name] = nil
		value.Set(reflect.MakeFunc(field.Type, func(args []reflect.Value) []reflect.Value {
			var record []byte
			for _, arg := range args {
				text, err := json.Marshal(arg.Interface())
				check(t, err)
				record = append(record, text...)
			}
			all[field.Name] = append(all[field.Name], string(record))
			return []reflect.Value{reflect.Zero(field.Type.Out(0))}
		}))
	}
	return sink
}

func recordsIn(t *testing.T, s *store.Store) records {
	reader := s.NewReader()
	defer reader.Close()
	all := records{}
	check(t, reader.Scan(t.Context(), all.sink(t)))
	return all
}

func requireRecords(t *testing.T, s *store.Store, want records) {
	t.Helper()
	for field, got := range recordsIn(t, s) {
		if !slices.Equal(got, want[field]) {
			t.Errorf("Sink.%s: the store has %v, want %v", field, got, want[field])
		}
	}
}

func importFiles(t *testing.T, paths []string) (*store.Store, ingest.Result) {
	s := newStore(t)
	result, err := ingest.Files(t.Context(), s, paths, loaders.Options{})
	check(t, err)
	return s, result
}

func writeExamples(t *testing.T) (paths []string) {
	dir := t.TempDir()
	for name, text := range examples {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return []string{dir}
}

func TestEveryKindIsImported(t *testing.T) {
	paths, loaded := writeExamples(t), records{}
	summary, err := loaders.Load(t.Context(), paths, loaded.sink(t), loaders.Options{})
	check(t, err)
	s, result := importFiles(t, paths)
	for field, stored := range recordsIn(t, s) {
		if len(loaded[field]) == 0 {
			t.Errorf("Sink.%s has no file among the examples", field)
		} else if len(stored) != len(loaded[field]) {
			t.Errorf("Sink.%s: %d records were loaded, and the store gives %d", field, len(loaded[field]), len(stored))
		}
	}
	if len(store.Kinds()) != len(loaded) {
		t.Errorf("the store has %d kinds, and loaders.Sink has %d", len(store.Kinds()), len(loaded))
	}
	for _, kind := range store.Kinds() {
		i := slices.IndexFunc(summary.Files, func(f loaders.File) bool { return f.Kind == kind.Name })
		if i < 0 {
			t.Errorf("no example is a file of %s", kind.Name)
		} else if got, rows := kind.Count(result.Changes), int(summary.Files[i].Rows); got != (store.Count{Read: rows, Added: rows}) {
			t.Errorf("%d rows of %s are counted as %+v", rows, kind.Name, got)
		}
	}
}

func TestEveryKindSurvives(t *testing.T) {
	paths := writeExamples(t)
	original, _ := importFiles(t, paths)
	want := recordsIn(t, original)

	t.Run("backup and restore", func(t *testing.T) {
		dir := t.TempDir()
		check(t, store.Restore(t.Context(), dir, bytes.NewReader(backup(t, original))))
		restored, err := store.Open(dir)
		check(t, err)
		defer func() { check(t, restored.Close()) }()
		requireRecords(t, restored, want)
	})
	t.Run("replacement", func(t *testing.T) {
		behind, _ := importFiles(t, paths)
		check(t, behind.Replace(t.Context(), bytes.NewReader(backup(t, original))))
		requireRecords(t, behind, want)
	})
	t.Run("a second import and a sweep", func(t *testing.T) {
		s, _ := importFiles(t, paths)
		_, err := ingest.Files(t.Context(), s, paths, loaders.Options{})
		check(t, err)
		requireRecords(t, s, want)
	})
	t.Run("the log", func(t *testing.T) {
		var packed bytes.Buffer
		s := newStore(t)
		_, err := ingest.Pack(t.Context(), s, &packed, paths, loaders.Options{})
		check(t, err)
		_, _, err = ingest.Unpack(t.Context(), s, &packed)
		check(t, err)
		requireRecords(t, s, want)
	})
	t.Run("export", func(t *testing.T) {
		reader := original.NewReader()
		defer reader.Close()
		dir := t.TempDir()
		_, err := export.Write(t.Context(), reader, func(name string) (io.Writer, error) {
			file, err := os.Create(filepath.Join(dir, name))
			t.Cleanup(func() { check(t, file.Close()) })
			return file, err
		})
		check(t, err)
		s, _ := importFiles(t, []string{dir})
		requireRecords(t, s, want)
	})
}

func TestEveryKindIsErasedWithItsUser(t *testing.T) {
	s, _ := importFiles(t, writeExamples(t))
	want := recordsIn(t, s)
	for field := range reflect.TypeFor[loaders.Sink]().Fields() {
		before, stored := want[field.Name]
		if !stored {
			continue
		}
		want[field.Name] = slices.DeleteFunc(before, func(record string) bool { return strings.Contains(record, erasedUser) })
		_, namesUser := field.Type.In(field.Type.NumIn() - 1).FieldByName("UserID")
		if namesUser && len(want[field.Name]) == len(before) {
			t.Errorf("Sink.%s names users, and the store has no example of %s", field.Name, erasedUser)
		}
	}
	_, err := s.Apply(t.Context(), store.Change{DeleteUser: erasedUser})
	check(t, err)
	requireRecords(t, s, want)
	if bytes.Contains(backup(t, s), []byte(erasedUser)) {
		t.Error("a backup still names the erased user")
	}
}
