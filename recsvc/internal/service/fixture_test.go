package service_test

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var smallSample = sample.Size{Users: 60, Titles: 300, Ratings: 1500, Plays: 600}

// A fixture is a service, and the test that it fails.
type fixture struct {
	*service.Service
	t testing.TB
}

// newFixture imports some files of a generated sample, or all of them. It has no plan yet.
func newFixture(t testing.TB, size sample.Size, files ...string) fixture {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, size, 1))
	paths := []string{dir}
	if len(files) > 0 {
		paths = nil
	}
	for _, name := range files {
		paths = append(paths, filepath.Join(dir, name))
	}
	st, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	f := serve(t, st, 0)
	_, err = f.Import(t.Context(), paths, loaders.Options{})
	check(t, err)
	return f
}

// serve loads a store afresh.
func serve(t testing.TB, st *store.Store, userMemory int) fixture {
	s, err := service.New(st, nil, userMemory)
	check(t, err)
	t.Cleanup(s.Close)
	return fixture{Service: s, t: t}
}

func (f fixture) plan(model string) {
	settings := plans.Defaults()
	settings.Model, settings.Capacity, settings.Effort = model, 60e9, 0.05
	result, err := refresh.Job{Settings: settings}.Run(f.t.Context(), f.Store())
	check(f.t, err)
	bundle, err := result.Bundle()
	check(f.t, err)
	_, err = f.AddPlan(f.t.Context(), bundle)
	check(f.t, err)
}

func (f fixture) apply(change store.Change) {
	f.t.Helper()
	_, err := f.Apply(f.t.Context(), change)
	check(f.t, err)
}

func (f fixture) put(t catalog.Title) { f.apply(store.Change{PutTitle: &t}) }

func (f fixture) snapshot() *lists.Snapshot {
	f.t.Helper()
	snapshot, err := f.Snapshot()
	check(f.t, err)
	return snapshot
}

// warm returns the snapshot in service, with every user digested.
func (f fixture) warm() *lists.Snapshot {
	snapshot := f.snapshot()
	check(f.t, snapshot.Warm(f.t.Context(), func() bool { return true }))
	return snapshot
}

func (f fixture) userIDs() []string {
	reader := f.Store().NewReader()
	defer reader.Close()
	ids, err := reader.UserIDs("", "", 1000)
	check(f.t, err)
	return ids
}

// spell returns an answer as JSON, or else its error.
func spell[T any](answer T, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	text, err := json.Marshal(answer)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
