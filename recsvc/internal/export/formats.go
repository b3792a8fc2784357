package export

import (
	"context"
	"io"
	"strconv"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// formats has the file for each of [store.Kinds], by its name.
var formats = map[string]format{
	"titles": {"movies.csv", always, asCSV(
		"movieId,title,genres,tenant,withdrawn,available_from,available_until,series,season,episode,duration_seconds,min_age,countries",
		func(s *sheet) loaders.Sink { return loaders.Sink{Title: s.title} },
	)},
	"renditions": {"renditions.csv", always, asCSV(
		renditionsHeader,
		func(s *sheet) loaders.Sink { return loaders.Sink{Rendition: s.rendition} },
	)},
	"users": {"users.csv", always, asCSV(
		"userId,max_resolution,recommendation_weight,tolerance,site,x,y,age_limit,country",
		func(s *sheet) loaders.Sink { return loaders.Sink{User: s.user} },
	)},
	"ratings": {"ratings.csv", always, writeRatings},
	"plays": {"plays.csv", (*store.Reader).HasPlays, asCSV(
		"userId,movieId,timestamp,seconds,resolution,site,list_id,position",
		func(s *sheet) loaders.Sink { return loaders.Sink{Play: s.play} },
	)},
	"views": {"views.csv", hasViews, asCSV(
		"movieId,date,region,views,resolution",
		func(s *sheet) loaders.Sink { return loaders.Sink{Views: s.views} },
	)},
	"traffic": {"traffic.csv", (*store.Reader).HasTraffic, asCSV(
		"site,date,log,log_lines,requests,hits,sent_bytes,hit_bytes",
		func(s *sheet) loaders.Sink { return loaders.Sink{Traffic: s.traffic} },
	)},
	"sites": {"sites.yaml", hasSites, writeNetwork},
}

func always(*store.Reader) (bool, error) { return true, nil }

func hasViews(reader *store.Reader) (bool, error) {
	_, found, err := reader.LastViewDay()
	return found, err
}

func hasSites(reader *store.Reader) (bool, error) {
	network, err := reader.Network()
	return len(network.Sites) > 0, err
}

func writeNetwork(_ context.Context, reader *store.Reader, w io.Writer) (sites int64, err error) {
	network, err := reader.Network()
	if err != nil {
		return 0, err
	}
	return int64(len(network.Sites)), writeSites(w, network)
}

func (s *sheet) title(t catalog.Title) error {
	season := countCell(t.Season)
	if t.Series != "" {
		season = strconv.Itoa(t.Season) // A series may have a season 0.
	}
	return s.add(idCell(t.ID), textCell(t.Name), listCell(t.Genres), idCell(t.Tenant),
		strconv.FormatBool(t.Withdrawn), dateCell(t.AvailableFrom), dateCell(t.AvailableUntil),
		seriesCell(t.Series), season, countCell(t.Episode), countCell(t.Duration), countCell(t.MinAge), listCell(t.Countries))
}

func (s *sheet) rendition(titleID string, r catalog.Rendition) error {
	return s.add(idCell(titleID), r.Resolution.String(), strconv.FormatInt(r.Size, 10), listCell(r.URLs),
		countCell(r.Bitrate), textCell(r.Codec), countCell(r.Shared))
}

func (s *sheet) user(u profiles.User) error {
	x, y := positionCells(u.Position)
	var ageLimit string
	if u.AgeLimit != nil {
		ageLimit = strconv.Itoa(*u.AgeLimit)
	}
	return s.add(idCell(u.ID), resolutionCell(u.MaxResolution), shareCell(u.Weight), shareCell(u.Tolerance), listCell(u.Sites), x, y,
		ageLimit, u.Country)
}

func (s *sheet) rating(r profiles.Rating) error {
	return s.add(idCell(r.UserID), idCell(r.TitleID), strconv.FormatFloat(float64(r.Value), 'f', -1, 32), timestampCell(r.Time))
}

func (s *sheet) play(p profiles.Play) error {
	var seconds string
	if p.Seconds != nil {
		seconds = strconv.Itoa(int(*p.Seconds))
	}
	return s.add(idCell(p.UserID), idCell(p.TitleID), timestampCell(p.Time), seconds,
		resolutionCell(p.Resolution), idCell(p.Site), idCell(p.ListID), countCell(p.Position))
}

func (s *sheet) traffic(t catalog.Traffic) error {
	cells := []string{idCell(t.Site), t.Day.String(), idCell(t.Log)}
	for _, count := range []int64{t.LogLines, t.Requests, t.Hits, t.SentBytes, t.HitBytes} {
		cells = append(cells, strconv.FormatInt(count, 10))
	}
	return s.add(cells...)
}

func (s *sheet) views(v catalog.Views) error {
	return s.add(idCell(v.TitleID), v.Day.String(), idCell(v.Region), strconv.FormatInt(v.Count, 10), resolutionCell(v.Resolution))
}
