package plans

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Bundle is all that is stored of a plan, in a form that can travel to the store that will serve it.
type Bundle struct {
	Parts map[string][]byte `json:"parts"`
	Users map[string][]byte `json:"users,omitempty"`
}

// Pack returns the bundle of a plan, its model, its co-watching and its given scores, if any.
func Pack(p Plan, trained models.Trained, related StoredRelated, scores dataset.Scores) (Bundle, error) {
	plan, badPlan := json.Marshal(p)
	raters, badRaters := json.Marshal(trained.Raters)
	successors, badRelated := json.Marshal(related)
	parts := map[string][]byte{planPart: plan, modelPart: trained.Weights, ratersPart: raters, relatedPart: successors}
	return Bundle{Parts: parts, Users: scores}, cmp.Or(badPlan, badRaters, badRelated)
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
	var raters map[string]int
	parts := 3
	if related, ok := b.Parts[relatedPart]; ok {
		if err := checkRelated(related); err != nil {
			return err
		}
		parts++
	}
	if blind, ok := b.Parts[blindPart]; ok {
		if err := checkBlindCache(blind); err != nil {
			return err
		}
		parts++
	}
	if _, hasModel := b.Parts[modelPart]; !hasModel || len(b.Parts) != parts ||
		json.Unmarshal(b.Parts[planPart], &plan) != nil || json.Unmarshal(b.Parts[ratersPart], &raters) != nil || len(plan.Sites) == 0 {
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
	_, err = models.Trained{Model: plan.Model, Weights: b.Parts[modelPart]}.Ranker(nothing)
	return err
}
