// Package export writes a store's titles, renditions, users, ratings, views and
// sites as files that an import reads back to the same data.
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

// An output is a file to write. write returns its number of rows.
type output struct {
	name  string
	write func(io.Writer) (int64, error)
}

// Write writes what a reader sees as four files, and views.csv and sites.yaml if it has views
// and sites, in memory that does not grow with their size. It finishes each before
// it calls create for the next, as a zip archive needs.
func Write(ctx context.Context, reader *store.Reader, create func(name string) (io.Writer, error)) ([]File, error) {
	outputs, err := listOutputs(ctx, reader)
	if err != nil {
		return nil, err
	}
	var files []File
	for _, o := range outputs {
		w, err := create(o.name)
		if err != nil {
			return nil, err
		}
		rows, err := o.write(w)
		if err != nil {
			return nil, fmt.Errorf("writing %s: %w", o.name, err)
		}
		files = append(files, File{Name: o.name, Rows: rows})
	}
	return files, nil
}

func listOutputs(ctx context.Context, reader *store.Reader) ([]output, error) {
	var s sheet
	csvFile := func(name, header string, records store.Records) output {
		return output{name, func(w io.Writer) (int64, error) {
			s = sheet{out: csv.NewWriter(w)}
			err := s.fill(ctx, reader, header, records)
			return s.rows, err
		}}
	}
	outputs := []output{
		csvFile("movies.csv", "movieId,title,genres,tenant,withdrawn,available_from,available_until", store.Records{Title: s.title}),
		csvFile("renditions.csv", "movieId,resolution,size_bytes,url", store.Records{Rendition: s.rendition}),
		csvFile("users.csv", "userId,max_resolution,recommendation_weight,tolerance,site,x,y", store.Records{User: s.user}),
		csvFile("ratings.csv", "userId,movieId,rating,timestamp", store.Records{Rating: s.rating}),
	}
	if _, found, err := reader.LastViewDay(); err != nil {
		return nil, err
	} else if found {
		outputs = append(outputs, csvFile("views.csv", "movieId,date,region,views,resolution", store.Records{Views: s.views}))
	}
	network, err := reader.Network()
	if len(network.Sites) > 0 {
		outputs = append(outputs, output{"sites.yaml", func(w io.Writer) (int64, error) {
			return int64(len(network.Sites)), writeSites(w, network)
		}})
	}
	return outputs, err
}

// sheet is the file that is being written.
type sheet struct {
	out  *csv.Writer
	rows int64
}

func (s *sheet) fill(ctx context.Context, reader *store.Reader, header string, records store.Records) error {
	if err := s.out.Write(strings.Split(header, ",")); err != nil {
		return err
	}
	if err := reader.Scan(ctx, records); err != nil {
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
	x, y := positionCells(u.Position)
	return s.add(idCell(u.ID), resolutionCell(u.MaxResolution), shareCell(u.Weight), shareCell(u.Tolerance), listCell(u.Sites), x, y)
}

func (s *sheet) rating(r profiles.Rating) error {
	return s.add(idCell(r.UserID), idCell(r.TitleID), strconv.FormatFloat(float64(r.Value), 'f', -1, 32), timestampCell(r.Time))
}

func (s *sheet) views(v catalog.Views) error {
	return s.add(idCell(v.TitleID), v.Day.String(), idCell(v.Region), strconv.FormatInt(v.Count, 10), resolutionCell(v.Resolution))
}
