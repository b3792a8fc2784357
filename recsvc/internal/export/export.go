// Package export writes a store's titles, renditions, users and ratings as CSV
// files that an import reads back to the same data.
package export

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// File is a file that was written.
type File struct {
	Name string `json:"name"`
	Rows int64  `json:"rows"`
}

// Write writes a view as four files, in memory that does not grow with their
// size. It finishes each before it calls create for the next, as a zip archive needs.
func Write(ctx context.Context, view *store.View, create func(name string) (io.Writer, error)) ([]File, error) {
	var s sheet
	var files []File
	for _, f := range []struct {
		name, header string
		records      store.Records
	}{
		{"movies.csv", "movieId,title,genres,tenant,withdrawn,available_from,available_until", store.Records{Title: s.title}},
		{"renditions.csv", "movieId,resolution,size_bytes,url", store.Records{Rendition: s.rendition}},
		{"users.csv", "userId,max_resolution,recommendation_weight,tolerance,site", store.Records{User: s.user}},
		{"ratings.csv", "userId,movieId,rating,timestamp", store.Records{Rating: s.rating}},
	} {
		w, err := create(f.name)
		if err != nil {
			return nil, err
		}
		s = sheet{out: csv.NewWriter(w)}
		if err := s.fill(ctx, view, f.header, f.records); err != nil {
			return nil, fmt.Errorf("writing %s: %w", f.name, err)
		}
		files = append(files, File{Name: f.name, Rows: s.rows})
	}
	return files, nil
}

// sheet is the file that is being written.
type sheet struct {
	out  *csv.Writer
	rows int64
}

func (s *sheet) fill(ctx context.Context, view *store.View, header string, records store.Records) error {
	if err := s.out.Write(strings.Split(header, ",")); err != nil {
		return err
	}
	if err := view.Scan(ctx, records); err != nil {
		return err
	}
	s.out.Flush()
	return s.out.Error()
}

func (s *sheet) add(cells ...string) error {
	for i, cell := range cells {
		cells[i] = table.SafeCell(cell)
	}
	s.rows++
	return s.out.Write(cells)
}

func (s *sheet) title(t catalog.Title) error {
	return s.add(idCell(t.ID), textCell(t.Name), listCell(t.Genres), idCell(t.Tenant),
		strconv.FormatBool(t.Withdrawn), dateCell(t.AvailableFrom), dateCell(t.AvailableUntil))
}

func (s *sheet) rendition(titleID string, r catalog.Rendition) error {
	return s.add(idCell(titleID), r.Resolution.String(), strconv.FormatInt(r.Size, 10), listCell(r.URLs))
}

func (s *sheet) user(u profiles.User) error {
	device := ""
	if u.MaxResolution != 0 {
		device = u.MaxResolution.String()
	}
	return s.add(idCell(u.ID), device, shareCell(u.Weight), shareCell(u.Tolerance), listCell(u.Sites))
}

func (s *sheet) rating(r profiles.Rating) error {
	return s.add(idCell(r.UserID), idCell(r.TitleID), strconv.FormatFloat(float64(r.Value), 'f', -1, 32), timestampCell(r.Time))
}
