// Package sample generates seeded data of any size in the shape of MovieLens.
//
// A few titles draw most of the ratings and a few users give most of them.
// Users follow tastes that genres explain only in part. Their plays also follow
// the day's fashion and the title played before, or go through
// a series episode by episode. No row is real.
package sample

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"
)

// Titles are held in memory, at about 280 bytes each; users, ratings and plays are not.
const maxUsers, maxTitles = 1_000_000_000, 10_000_000

const maxSeries = 100_000

const maxSites, maxServers, maxDays, maxDrift = 1000, 50, 3660, 2.0

// UsualDrift is the drift of a sample for which none is chosen.
const UsualDrift = 0.1

// Size says how much to generate.
type Size struct {
	Users, Titles int
	// One of Ratings and Plays may be 0, for no ratings.csv or no plays.csv.
	Ratings, Plays int
	// Sites may be 0, for no sites.yaml. Each has so many Servers or, if that is 0, 3 and 2 in turn.
	Sites, Servers int
	// Capacity is that of all sites together. If it is 0, it grows with the titles.
	Capacity int64
	// Days may be 0, for no views.csv.
	Days int
	// Drift is the daily standard deviation of each title's log popularity.
	Drift float64
	// Series may be 0. Their episodes come on top of Titles, which are films, and draw most of the plays.
	Series int
	// Rules gives titles countries and minimum ages, and users countries and age limits. Plays obey them.
	Rules bool
	// Media adds what a trial with a real cache needs: tiny HLS files, the renditions' urls, and
	// an access log of the plays. Sizes are then those of the files, and capacities shrink with them.
	Media bool
	// Unweighted leaves out the users' recommendation weights.
	Unweighted bool
	// Until, if not zero, moves all ratings, plays and views by whole days, so that they end on the day before it.
	Until time.Time
}

// shift is the seconds by which Until moves every time.
func (s Size) shift() int64 {
	if s.Until.IsZero() {
		return 0
	}
	return s.Until.Unix()/secondsInDay*secondsInDay - newYear(lastYear+1)
}

// Demo is a size that is generated, imported and planned in moments.
var Demo = Size{Users: 1_000, Titles: 4_000, Ratings: 100_000, Plays: 50_000}

// DemoNetwork is [Demo] with sites, views, series and rules.
var DemoNetwork = Size{
	Users: Demo.Users, Titles: Demo.Titles, Ratings: Demo.Ratings, Plays: Demo.Plays,
	Sites: 3, Days: 44, Drift: UsualDrift, Series: 40, Rules: true,
}

func (s Size) check() error {
	switch {
	case s.Users < 1 || s.Users > maxUsers:
		return fmt.Errorf("a sample has 1 to %d users, not %d", maxUsers, s.Users)
	case s.Titles < 1 || s.Titles > maxTitles:
		return fmt.Errorf("a sample has 1 to %d titles, not %d", maxTitles, s.Titles)
	case s.Plays < 0 || int64(s.Plays) > int64(s.Users)*maxPlaysPerUser:
		return fmt.Errorf("a sample of %d users has 0 to %d plays, not %d", s.Users, int64(s.Users)*maxPlaysPerUser, s.Plays)
	case s.Ratings == 0 && s.Plays == 0:
		return fmt.Errorf("a sample without plays has 1 to %d ratings, not 0", s.pairs(s.Users))
	case s.Ratings < 0 || int64(s.Ratings) > s.pairs(s.Users):
		return fmt.Errorf("a sample of %d users and %d titles has 1 to %d ratings, not %d",
			s.Users, s.Titles, s.pairs(s.Users), s.Ratings)
	case s.Series < 0 || s.Series > maxSeries:
		return fmt.Errorf("a sample has 0 to %d series, not %d", maxSeries, s.Series)
	case s.Sites < 0 || s.Sites > maxSites:
		return fmt.Errorf("a sample has 0 to %d sites, not %d", maxSites, s.Sites)
	case s.Servers < 0 || s.Servers > maxServers:
		return fmt.Errorf("a sample's sites have 1 to %d servers each, not %d", maxServers, s.Servers)
	case s.Servers > 0 && s.Sites == 0:
		return errors.New("a sample with servers needs at least one site")
	case s.Days < 0 || s.Days > maxDays:
		return fmt.Errorf("a sample has 0 to %d days of views, not %d", maxDays, s.Days)
	case s.Media && (s.Titles > maxMediaTitles || s.Series > maxMediaSeries || s.Plays > maxMediaPlays):
		return fmt.Errorf("a sample with media has at most %d titles, %d series and %d plays", maxMediaTitles, maxMediaSeries, maxMediaPlays)
	case !(s.Drift >= 0 && s.Drift <= maxDrift):
		return fmt.Errorf("a sample's drift is from 0 to %g, not %g", maxDrift, s.Drift)
	}
	return nil
}

// pairs is the most ratings that so many users can give.
func (s Size) pairs(users int) int64 { return int64(users) * int64(s.Titles) }

// Write generates movies.csv, renditions.csv, users.csv and a README.txt in dir,
// which it makes if need be, and ratings.csv, plays.csv, sites.yaml, views.csv, access.log
// and the folder media if size asks for them. The same size and seed give the same files.
// Every user rates something, given as many ratings as users.
//
// Write fails if one of the files exists. When it fails or ctx ends, it removes
// the files that it made.
func Write(ctx context.Context, dir string, size Size, seed uint64) (err error) {
	if err := size.check(); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	outputs := size.outputs()
	var files []*os.File
	defer func() {
		for _, file := range files {
			if closeErr := file.Close(); err == nil {
				err = closeErr
			}
		}
		if err != nil {
			for _, file := range files {
				err = errors.Join(err, os.Remove(file.Name()))
			}
		}
	}()
	for _, output := range outputs {
		path := filepath.Join(dir, output.name)
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if errors.Is(err, fs.ErrExist) {
			return errTaken(path)
		} else if err != nil {
			return err
		}
		files = append(files, file)
	}

	w := newWorld(size, seed)
	for i, output := range outputs {
		out := bufio.NewWriterSize(interruptible{ctx, files[i]}, 1<<16)
		if err := output.write(w, out); err != nil {
			return err
		}
		if err := out.Flush(); err != nil {
			return err
		}
	}
	if size.Media {
		return w.writeMedia(ctx, filepath.Join(dir, mediaFolder))
	}
	return nil
}

func errTaken(path string) error {
	return fmt.Errorf("%s: %w; choose an empty folder", path, fs.ErrExist)
}

// interruptible is a file whose writes fail once a context has ended.
type interruptible struct {
	ctx  context.Context
	file *os.File
}

func (w interruptible) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.file.Write(p)
}

// A world is the hidden truth behind one sample's files.
type world struct {
	Size
	seed     uint64
	titles   []title // the films
	series   []series
	episodes []episode
	tastes   [numTastes]taste
}

// Each part of a world has a random stream of its own.
const (
	titleStream = iota + 1
	nameStream
	activityStream
	ratingStream
	siteStream
	viewStream
	playStream
	playActivityStream
	seriesStream
	followStream
	ruleStream
	clearanceStream
)

func newWorld(size Size, seed uint64) *world {
	w := &world{Size: size, seed: seed}
	random := w.random(titleStream)
	w.titles = drawTitles(random, size)
	w.tastes = drawTastes(random, w.titles)
	w.drawSeries()
	if size.Rules {
		w.drawRules()
	}
	return w
}

func (w *world) random(stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(w.seed, stream))
}
