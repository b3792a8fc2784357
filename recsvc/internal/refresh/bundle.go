package refresh

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

// Bundle is all that is stored of a plan, in a form that can travel to the store that will serve it.
type Bundle struct {
	Parts map[string][]byte `json:"parts"`
	Users map[string][]byte `json:"users,omitempty"`
}

// Bundle dates the plan and packs it.
func (r *Result) Bundle() (Bundle, error) {
	r.Plan.Created = time.Now().UTC().Truncate(time.Second)
	plan, err := json.Marshal(r.Plan)
	if err != nil {
		return Bundle{}, err
	}
	views, err := json.Marshal(r.brief.Views)
	return Bundle{Parts: map[string][]byte{planPart: plan, modelPart: r.brief.Weights, viewsPart: views, relatedPart: r.related}, Users: r.scores}, err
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
