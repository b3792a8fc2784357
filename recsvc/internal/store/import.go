package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

var errCommitted = errors.New("the import has ended")

// Import gathers records in memory and stores all of them or none. The records
// must have passed their Check. An Import is not safe for concurrent use; to
// abandon one, drop it.
type Import struct {
	store   *Store
	ended   bool
	titles  map[string]*stagedTitle
	users   map[string][]byte // as stored
	ratings stagedRatings
	views   stagedViews
	network []byte // as stored; nil leaves the stored one
	changes Changes
}

// Changes says what an import did.
type Changes struct {
	Titles     Count `json:"titles"`
	Renditions Count `json:"renditions"`
	Users      Count `json:"users"`
	Ratings    Count `json:"ratings"`
	Views      Count `json:"views,omitzero"`
	Sites      Count `json:"sites,omitzero"`
	// SitesRemoved counts the stored sites that the new description lacks.
	SitesRemoved int `json:"sites_removed,omitempty"`
	// These count the records read whose title has not been imported. They
	// are kept, and take effect when it is.
	RatingsOfUnknownTitles    int `json:"ratings_of_unknown_titles"`
	RenditionsOfUnknownTitles int `json:"renditions_of_unknown_titles"`
	// UnknownTitlesWithViews counts titles, not rows. Their views are kept too.
	UnknownTitlesWithViews int `json:"unknown_titles_with_views,omitempty"`
}

// Count says what became of the records of one kind. Read is the sum of the others.
type Count struct {
	Read      int `json:"read"`
	Added     int `json:"added"`
	Replaced  int `json:"replaced"`
	Unchanged int `json:"unchanged"`
	// Superseded records lost to another row or to a newer stored rating.
	Superseded int `json:"superseded"`
	// Summed rows of views were added to another row with the same key.
	Summed int `json:"summed,omitempty"`
}

// settle counts a record that no other superseded.
func (c *Count) settle(existed, same bool) {
	switch {
	case !existed:
		c.Added++
	case same:
		c.Unchanged++
	default:
		c.Replaced++
	}
}

// countSuperseded must follow the last call of settle.
func (c *Count) countSuperseded() {
	c.Superseded = c.Read - c.Added - c.Replaced - c.Unchanged - c.Summed
}

// NewImport begins an import. It holds nothing of the store's until [Import.Commit].
func (s *Store) NewImport() *Import {
	return &Import{store: s, titles: map[string]*stagedTitle{}, users: map[string][]byte{}}
}

// Title adds or replaces a title. The title keeps its stored renditions; any
// in t are imported as by [Import.Rendition].
func (im *Import) Title(t catalog.Title) error {
	if im.ended {
		return errCommitted
	}
	im.changes.Titles.Read++
	im.stagedTitle(t.ID).describe(t)
	for _, r := range t.Renditions {
		if err := im.Rendition(t.ID, r); err != nil {
			return err
		}
	}
	return nil
}

// Rendition adds a rendition, or replaces the title's one of the same resolution.
func (im *Import) Rendition(titleID string, r catalog.Rendition) error {
	if im.ended {
		return errCommitted
	}
	im.changes.Renditions.Read++
	im.stagedTitle(titleID).addRendition(r)
	return nil
}

func (im *Import) stagedTitle(id string) *stagedTitle {
	staged := im.titles[id]
	if staged == nil {
		staged = &stagedTitle{Title: catalog.Title{ID: strings.Clone(id)}}
		im.titles[staged.ID] = staged
	}
	return staged
}

// User adds or replaces a user.
func (im *Import) User(u profiles.User) error {
	if im.ended {
		return errCommitted
	}
	value, err := json.Marshal(u)
	if err != nil {
		return fmt.Errorf("user %q: %w", u.ID, err)
	}
	im.changes.Users.Read++
	im.users[strings.Clone(u.ID)] = value
	return nil
}

// Rating adds a rating. It replaces the user's earlier one of the same title,
// unless both have a time and r is the older.
func (im *Import) Rating(r profiles.Rating) error {
	if im.ended {
		return errCommitted
	}
	im.changes.Ratings.Read++
	im.ratings.add(r)
	return nil
}

// Commit merges the records with the stored ones, durably, and ends the import.
// If it fails or ctx is cancelled, the store stays as it was.
func (im *Import) Commit(ctx context.Context) (Changes, error) {
	if im.ended {
		return Changes{}, errCommitted
	}
	defer func() { *im = Import{ended: true} }()
	im.ratings.finish()

	err := im.store.update(ctx, func(reader *Reader, batch *bulkWrite) (next head, err error) {
		next = reader.head
		if next.Titles, err = revise(ctx, reader, batch, next.titles(), im.mergeTitles); err != nil {
			return head{}, err
		}
		if next.Users, err = revise(ctx, reader, batch, next.users(), im.mergeUsers); err != nil {
			return head{}, err
		}
		if next.Network, err = revise(ctx, reader, batch, next.network(), im.mergeNetwork); err != nil {
			return head{}, err
		}
		if next.Views, err = revise(ctx, reader, batch, next.views(), im.mergeViews); err != nil {
			return head{}, err
		}
		next.Ratings, err = revise(ctx, reader, batch, next.ratings(), im.mergeRatings)
		return next, err
	})
	if err != nil {
		return Changes{}, fmt.Errorf("storing the import: %w", err)
	}
	changes := im.changes
	for _, c := range []*Count{&changes.Titles, &changes.Renditions, &changes.Users, &changes.Ratings, &changes.Sites} {
		c.countSuperseded()
	}
	return changes, nil
}

func (im *Import) mergeUsers(ctx context.Context, users *revision) error {
	for id, value := range im.users {
		err := users.edit(ctx, id, func(stored []byte) ([]byte, error) {
			im.changes.Users.settle(stored != nil, string(stored) == string(value))
			return value, nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
