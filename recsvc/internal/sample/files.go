package sample

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

type output struct {
	name  string
	write func(*world, io.Writer) error
}

// outputs lists a sample's files. Ids count from 1, and no field needs quoting.
func (s Size) outputs() []output {
	outputs := []output{
		{"README.txt", (*world).writeReadme},
		{"movies.csv", (*world).writeMovies},
		{"renditions.csv", (*world).writeRenditions},
		{"users.csv", (*world).writeUsers},
	}
	if s.Ratings > 0 {
		outputs = append(outputs, output{"ratings.csv", (*world).writeRatings})
	}
	if s.Plays > 0 {
		outputs = append(outputs, output{"plays.csv", (*world).writePlays})
	}
	if s.Sites > 0 {
		outputs = append(outputs, output{"sites.yaml", (*world).writeSites})
	}
	if s.Days > 0 {
		outputs = append(outputs, output{"views.csv", (*world).writeViews})
	}
	if s.Media && s.Plays > 0 {
		outputs = append(outputs, output{"access.log", (*world).writeAccessLog})
	}
	return outputs
}

const readme = `This is a generated sample. No user, title or rating in it is real.

recsvc made it from seed %d: %d users, %d titles and %s.
It has the layout and genre names of GroupLens's MovieLens, and none of its data.
Renditions and devices are simulated too.

Use it to try recsvc and to measure speed. Hit rates and accuracy measured on it
say nothing about real viewers.
`

func (w *world) writeReadme(out io.Writer) error {
	evidence := fmt.Sprintf("%d ratings", w.Ratings)
	if w.Ratings == 0 {
		evidence = fmt.Sprintf("%d plays", w.Plays)
	}
	_, err := fmt.Fprintf(out, readme, w.seed, w.Users, w.Titles, evidence)
	if err == nil && w.Sites+w.Days > 0 {
		_, err = fmt.Fprintf(out, "\nIts %d sites and %d days of views, with a drift of %g, are made up too.\n", w.Sites, w.Days, w.Drift)
	}
	if err == nil && w.Series > 0 {
		_, err = fmt.Fprintf(out, "\nIt also has %d episodes of %d made-up series.\n", len(w.episodes), w.Series)
	}
	if err == nil && w.Media {
		_, err = fmt.Fprintf(out, "\nThe files in %s hold no video, and are %d times smaller than real ones.\n", mediaFolder, mediaScale)
	}
	return err
}

func (w *world) writeMovies(out io.Writer) error {
	header, random := "movieId,title,genres", w.random(nameStream)
	var filmLengths []int32
	if w.Series > 0 {
		header += ",series,season,episode,duration_seconds"
		filmLengths = newWatcher(w).lengths
	}
	if w.Rules {
		header += ",min_age,countries"
	}
	return writeRecords(out, header, w.allTitles(), func(rows []byte, i int, id string) []byte {
		t := w.traitsOf(i)
		rows = fmt.Appendf(rows, "%s,%s%s,%s", id, mark(id), w.nameOf(random, i), t.genres)
		if e, ok := w.episodeOf(i); ok {
			rows = fmt.Appendf(rows, ",%s,%d,%d,%d", w.series[e.series].name, e.season, e.number, e.seconds)
		} else if w.Series > 0 {
			rows = fmt.Appendf(rows, ",,,,%d", filmLengths[i])
		}
		if w.Rules {
			rows = fmt.Appendf(rows, ",%d,%s", t.minAge, strings.Join(t.countries, "|"))
		}
		return append(rows, '\n')
	})
}

func (w *world) writeRenditions(out io.Writer) error {
	header := "movieId,resolution,size_bytes"
	if w.Media {
		header += ",url"
	}
	return writeRecords(out, header, w.allTitles(), func(rows []byte, i int, id string) []byte {
		for _, r := range w.renditionsOf(i) {
			rows = fmt.Appendf(rows, "%s,%s,%d", id, r.Resolution, w.scaled(r.Size))
			if w.Media {
				rows = append(append(rows, ','), masterURL(i)...)
			}
			rows = append(rows, '\n')
		}
		return rows
	})
}

func (w *world) writeUsers(out io.Writer) error {
	header, sites, random := "userId,max_resolution", w.siteAudiences(), w.random(siteStream)
	if !w.Unweighted {
		header += ",recommendation_weight"
	}
	if w.Sites > 0 {
		header += ",site"
	}
	if w.Rules {
		header += ",age_limit,country"
	}
	nextClearance := w.clearances()
	return writeRecords(out, header, w.Users, func(rows []byte, _ int, id string) []byte {
		user := profiles.SimulateUser(id, w.seed)
		rows = fmt.Appendf(rows, "%s,%s", id, user.MaxResolution)
		if !w.Unweighted {
			rows = fmt.Appendf(rows, ",%g", *user.Weight)
		}
		if w.Sites > 0 {
			rows = append(append(rows, ','), w.siteName(sites.Draw(random))...)
		}
		if w.Rules {
			rows = appendClearance(rows, nextClearance())
		}
		return append(rows, '\n')
	})
}

func appendClearance(row []byte, c catalog.Clearance) []byte {
	if c.AgeLimited {
		return fmt.Appendf(row, ",%d,%s", c.AgeLimit, c.Country)
	}
	return fmt.Appendf(row, ",,%s", c.Country)
}

func (w *world) writeRatings(out io.Writer) error {
	activity, rater := newRatingActivity(w), newRater(w)
	return writeRecords(out, "userId,movieId,rating,timestamp", w.Users, func(rows []byte, _ int, id string) []byte {
		for r := range rater.history(activity.next()) {
			rows = append(append(rows, id...), ',')
			rows = strconv.AppendInt(rows, int64(r.title)+1, 10)
			rows = append(rows, ',', '0'+r.halfStars/2, '.', '0'+r.halfStars%2*5, ',')
			rows = append(strconv.AppendInt(rows, r.time+w.shift(), 10), '\n')
		}
		return rows
	})
}

// writeRecords writes a header, and then the rows of n titles or users in turn.
func writeRecords(out io.Writer, header string, n int, appendRows func(rows []byte, i int, id string) []byte) error {
	_, err := fmt.Fprintln(out, header)
	var rows []byte
	for i := 0; i < n && err == nil; i++ {
		rows = appendRows(rows[:0], i, strconv.Itoa(i+1))
		_, err = out.Write(rows)
	}
	return err
}
