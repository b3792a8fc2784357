package dataset

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Scores holds another recommender's scores by user, as they are stored with a
// plan: for each title the length of its id less one, the id, and a float64.
type Scores map[string][]byte

// LoadScores reads a file of scores.
func LoadScores(ctx context.Context, path string) (Scores, error) {
	records := map[string]*[]byte{}
	_, err := loaders.Load(ctx, []string{path}, loaders.Sink{Score: func(s profiles.Score) error {
		record := records[s.UserID]
		if record == nil {
			record = new([]byte)
			records[strings.Clone(s.UserID)] = record
		}
		*record = append(append(*record, byte(len(s.TitleID)-1)), s.TitleID...)
		*record = binary.LittleEndian.AppendUint64(*record, math.Float64bits(s.Value))
		return nil
	}}, loaders.Options{})
	if err != nil && !strings.Contains(err.Error(), path) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	if err != nil {
		return nil, err
	}
	scores := make(Scores, len(records))
	for user, record := range records {
		scores[user] = *record
	}
	return scores, nil
}

// DecodeScores returns a user's scores of the titles in c, and counts the others.
func DecodeScores(record []byte, c *catalog.Catalog) (scores []profiles.Scored, unknown int) {
	for len(record) > 0 && len(record) >= int(record[0])+2+8 {
		id, rest := record[1:int(record[0])+2], record[int(record[0])+2:]
		if title, ok := c.Find(string(id)); ok {
			scores = append(scores, profiles.Scored{Title: int32(title), Value: math.Float64frombits(binary.LittleEndian.Uint64(rest))})
		} else {
			unknown++
		}
		record = rest[8:]
	}
	return scores, unknown
}

// addScores gives users their scores. Those whom the store does not know join the dataset.
func (d *Dataset) addScores(scores Scores) error {
	others := maps.Clone(scores)
	for _, u := range d.Users {
		delete(others, u.ID)
	}
	for id := range others {
		d.Users = append(d.Users, User{User: profiles.User{ID: id}})
	}
	slices.SortFunc(d.Users, func(a, b User) int { return catalog.CompareIDs(a.ID, b.ID) })

	var unknownTitles, unscored int
	for i := range d.Users {
		u, unknown := &d.Users[i], 0
		if u.Scores, unknown = DecodeScores(scores[u.ID], d.Catalog); len(u.Scores) == 0 {
			unscored++
		}
		unknownTitles += unknown
	}
	if unscored == len(d.Users) {
		return fmt.Errorf("no score is for a title in the catalog (%s read)", table.Count(unknownTitles))
	}
	d.Notes.Count(unknownTitles, "scores of unknown titles, which are left out")
	d.Notes.Count(unscored, "users who have no scores, and get popular titles")
	return nil
}
