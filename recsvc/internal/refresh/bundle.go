package refresh

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Bundle is all that is stored of a plan, in a form that can travel to the store that will serve it.
type Bundle struct {
	Parts map[string][]byte `json:"parts"`
	Users map[string][]byte `json:"users,omitempty"`
}

// Bundle dates the plan and packs it.
func (r *Result) Bundle() (Bundle, error) { return r.bundle(time.Now()) }

func (r *Result) bundle(created time.Time) (Bundle, error) {
	r.Plan.Created = created.UTC().Truncate(time.Second)
	plan, err := json.Marshal(r.Plan)
	if err != nil {
		return Bundle{}, err
	}
	views, err := json.Marshal(r.brief.Views)
	return Bundle{Parts: map[string][]byte{planPart: plan, modelPart: r.brief.Weights, viewsPart: views, relatedPart: r.related}, Users: r.scores}, err
}

// Find returns the id under which a store keeps the bundle's plan, or reports [store.ErrNoPlan].
func (b Bundle) Find(reader *store.Reader) (string, error) {
	ids, err := reader.Plans()
	if err != nil {
		return "", err
	}
	for _, id := range ids {
		if part, err := reader.PlanPart(id, planPart); err != nil || bytes.Equal(part, b.Parts[planPart]) {
			return id, err
		}
	}
	return "", store.ErrNoPlan
}

// Check reports a bundle that could not be served.
func (b Bundle) Check() error {
	var plan Plan
	var views map[string]int
	parts := 3
	if related, ok := b.Parts[relatedPart]; ok {
		if err := checkRelated(related); err != nil {
			return err
		}
		parts++
	}
	if _, hasModel := b.Parts[modelPart]; !hasModel || len(b.Parts) != parts ||
		json.Unmarshal(b.Parts[planPart], &plan) != nil || json.Unmarshal(b.Parts[viewsPart], &views) != nil || len(plan.Sites) == 0 {
		return errors.New("it is not a plan that this recsvc makes")
	}
	if err := plan.Check(); err != nil {
		return err
	}
	for user := range b.Users {
		if err := catalog.CheckID(user); err != nil {
			return fmt.Errorf("a user's id %w", err)
		}
	}
	nothing, err := catalog.New(nil)
	if err != nil {
		return err
	}
	kind, _ := findModel(plan.Model) // The settings are checked.
	_, err = kind.open(nothing, b.Parts[modelPart], nil)
	return err
}
