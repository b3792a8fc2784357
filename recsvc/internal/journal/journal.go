// Package journal puts every write to a store in one form that can travel and be
// applied later. The same writes in the same order make the same data anywhere.
package journal

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Write is of one kind: Change, Plan, Rollback, Import or Replace.
type Write struct {
	Change *store.Change `json:"change,omitempty"`
	Plan   *plans.Bundle `json:"-"`
	// ScoresOf gives Plan the users' scores that the plan of this id holds when the write
	// is applied, so that a user who was erased during a refresh stays erased.
	ScoresOf string `json:"scores_of,omitempty"`
	// Rollback is the id of the plan to put in service.
	Rollback string `json:"rollback,omitempty"`
	// Import has for its Attachment what [ingest.Pack] wrote, and Replace a backup.
	Import     bool      `json:"import,omitempty"`
	Replace    bool      `json:"replace,omitempty"`
	Attachment io.Reader `json:"-"`
}

// Outcome says what a write did. Each kind sets its own fields.
type Outcome struct {
	Change store.Outcome
	Import store.Changes
	// ImportedUsers is [store.Import.UserIDs].
	ImportedUsers []string
	// Plan is the id that a new plan was given.
	Plan string
}

var errUnknown = errors.New("the write is not one that this recsvc knows; a newer one may have made it")

// heading is the first line of a write. A plan follows it in gob, which spares a large model the cost of base64.
type heading struct {
	Write
	HasPlan bool `json:"plan,omitempty"`
}

// Encode returns the write as a line of JSON, and then its plan or its attachment.
// It refuses a write that no store could apply, so that none enters a log.
func (w Write) Encode() (io.Reader, error) {
	if err := w.check(); err != nil {
		return nil, err
	}
	var encoded bytes.Buffer
	err := json.NewEncoder(&encoded).Encode(heading{w, w.Plan != nil})
	switch {
	case err != nil:
	case w.Change != nil: // One that could not be read back would stop every node.
		_, err = Decode(bytes.NewReader(encoded.Bytes()))
	case w.Plan != nil:
		err = gob.NewEncoder(&encoded).Encode(w.Plan)
	case w.Attachment != nil:
		return io.MultiReader(&encoded, w.Attachment), nil
	}
	return &encoded, err
}

// check reports why the write would fail whatever a store holds. An import is tried out as it is packed, by [ingest.Pack].
func (w Write) check() error {
	switch {
	case w.Change != nil:
		return w.Change.Check()
	case w.Plan != nil:
		return store.CheckPlanUsers(w.Plan.Users)
	case w.Rollback != "":
		return nil
	case (w.Import || w.Replace) && w.Attachment != nil:
		return nil
	}
	return errors.New("the write is empty")
}

// Decode undoes [Write.Encode]. The rest of r becomes the attachment. It refuses a
// field that it does not know, since a store that ignored one would differ from others.
func Decode(r io.Reader) (Write, error) {
	rest := bufio.NewReader(r)
	line, err := rest.ReadBytes('\n')
	if err != nil {
		return Write{}, fmt.Errorf("reading a write: %w", err)
	}
	var h heading
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&h); err != nil {
		return Write{}, fmt.Errorf("%w: %w", errUnknown, err)
	}
	if h.Attachment = rest; h.HasPlan {
		h.Plan = new(plans.Bundle)
		err = gob.NewDecoder(rest).Decode(h.Plan)
	}
	return h.Write, err
}

// Apply makes all of the write or none. [store.Refused] tells whether it would fail on any store.
func (w Write) Apply(ctx context.Context, s *store.Store) (o Outcome, err error) {
	switch {
	case w.Change != nil:
		o.Change, err = s.Apply(ctx, *w.Change)
	case w.Plan != nil:
		o.Plan, err = w.addPlan(ctx, s)
	case w.Rollback != "":
		err = s.SetCurrentPlan(ctx, w.Rollback)
	case w.Import:
		o.Import, o.ImportedUsers, err = ingest.Unpack(ctx, s, w.Attachment)
	case w.Replace:
		err = s.Replace(ctx, w.Attachment)
	default:
		err = errUnknown
	}
	return o, err
}

func (w Write) addPlan(ctx context.Context, s *store.Store) (id string, err error) {
	users := w.Plan.Users
	if w.ScoresOf != "" {
		if users, err = keptScores(ctx, s, w.ScoresOf); err != nil {
			return "", err
		}
	}
	return s.AddPlan(ctx, w.Plan.Parts, users)
}

func keptScores(ctx context.Context, s *store.Store, planID string) (map[string][]byte, error) {
	reader := s.NewReader()
	defer reader.Close()
	if kept, err := reader.Plans(); err != nil {
		return nil, err
	} else if !slices.Contains(kept, planID) {
		return nil, store.UnknownPlanError(planID)
	}
	return reader.PlanUsers(ctx, planID)
}
