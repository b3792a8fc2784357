package service

import (
	"fmt"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// maxCandidates is the most that one request may rerank.
const maxCandidates = 50_000

// Reranking is another recommender's candidates for one viewer.
type Reranking struct {
	// UserID, if given, supplies the device, sites and tolerance, and the titles to leave out as seen.
	UserID     string      `json:"user_id,omitempty"`
	Candidates []Candidate `json:"candidates"`
	Query
}

// Candidate is a title and its score.
type Candidate struct {
	TitleID string   `json:"title_id"`
	Score   *float64 `json:"score"`
}

// tastes are reused, since one for given scores is as large as the catalog.
var tastes = sync.Pool{New: func() any { return new(profiles.Taste) }}

// Rerank returns the playable list with the most cached titles that is within the
// tolerance of the best candidates. It reports the titles that it does not know.
func (s *Service) Rerank(r Reranking) (Answer, error) {
	snapshot, err := s.current()
	if err != nil {
		return Answer{}, err
	}
	v, err := snapshot.optionalUser(s.store, r.UserID)
	if err != nil {
		return Answer{}, err
	}
	query, sites, err := snapshot.resolve(r.Query, v.query, v.reach)
	if err != nil {
		return Answer{}, err
	}
	var unknown []string
	if v.profile.Scores, unknown, err = snapshot.findCandidates(r.Tenant, r.Candidates); err != nil {
		return Answer{}, err
	}

	var list profiles.List
	if len(v.profile.Scores) > 0 {
		taste := tastes.Get().(*profiles.Taste)
		defer tastes.Put(taste)
		snapshot.reranker().Score(v.profile, taste)
		take := (*profiles.Window).List
		if r.Plain {
			take = (*profiles.Window).Top
		}
		list = take(snapshot.reranker().Window(taste, query), snapshot.stockOf(sites).rerankCache())
	}
	answer := snapshot.answer(list, sites)
	answer.UserID, answer.Personalized, answer.Unknown = r.UserID, true, unknown
	for i, item := range list.Items {
		answer.Items[i].Score = snapshot.givenScore(v.profile.Scores, item, query)
	}
	return answer, nil
}

// givenScore is an item's score on the caller's own scale, times the interest in its resolution.
func (s *snapshot) givenScore(scores []profiles.Scored, item profiles.Item, q profiles.Query) (score float64) {
	for _, scored := range scores {
		if int(scored.Title) == item.Title {
			score = max(score, scored.Value)
		}
	}
	return score * profiles.Interest(s.catalog.RankOf(item.Rendition), s.catalog.Rank(q.Device))
}

func (s *snapshot) findCandidates(tenant string, candidates []Candidate) (scores []profiles.Scored, unknown []string, err error) {
	if candidates == nil {
		return nil, nil, refusal.Invalid("candidates", "is required")
	}
	if len(candidates) > maxCandidates {
		return nil, nil, refusal.Invalid("candidates", "has %d items, and the limit is %d", len(candidates), maxCandidates)
	}
	for i, candidate := range candidates {
		field := func(name string) string { return fmt.Sprintf("candidates[%d].%s", i, name) }
		if candidate.TitleID == "" {
			return nil, nil, refusal.Invalid(field("title_id"), "is required")
		}
		if candidate.Score == nil {
			return nil, nil, refusal.Invalid(field("score"), "is required")
		}
		if err := profiles.CheckScore(*candidate.Score); err != nil {
			return nil, nil, refusal.FieldError{Field: field("score"), Detail: field(err.Error())}
		}
		if title, ok := s.findTitle(tenant, candidate.TitleID); ok {
			scores = append(scores, profiles.Scored{Title: int32(title), Value: *candidate.Score})
		} else {
			unknown = append(unknown, candidate.TitleID)
		}
	}
	return scores, distinct(unknown), nil
}

// distinct drops every id but its first mention.
func distinct(ids []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(ids, func(id string) bool {
		repeated := seen[id]
		seen[id] = true
		return repeated
	})
}
