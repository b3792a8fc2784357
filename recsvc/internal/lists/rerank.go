package lists

import (
	"fmt"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// maxCandidates is the most that one request may rerank.
const maxCandidates = 50_000

// Reranking is another recommender's candidates for one user.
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

// Rerank returns the playable list with the most cached titles that is within the
// tolerance of the best candidates. It reports the titles that it does not know.
func (s *Snapshot) Rerank(reranking Reranking) (Answer, error) {
	u, err := s.optionalUser(reranking.UserID)
	if err != nil {
		return Answer{}, err
	}
	r, err := s.newRequest(u, reranking.Query)
	if err != nil {
		return Answer{}, err
	}
	profile := u.profile
	var unknown []string
	if profile.Scores, unknown, err = s.findCandidates(r.tenant, reranking.Candidates); err != nil {
		return Answer{}, err
	}
	scores := r.fromRanking(s.ranker.NewRanking(profile.Scores), profile)
	scores.lister = s.listers.steering
	list := r.list(scores)
	answer := r.answer(list, true)
	answer.Unknown = distinct(append(unknown, answer.Unknown...))
	for i, item := range list.Items {
		answer.Items[i].Score = s.givenScore(profile.Scores, item, r.Query)
	}
	return answer, nil
}

// givenScore is an item's score on the caller's own scale, times the interest in its resolution.
func (s *Snapshot) givenScore(scores []profiles.Scored, item profiles.Item, q profiles.Query) (score float64) {
	for _, scored := range scores {
		if s.catalog.Pilot(int(scored.Title)) == s.catalog.Pilot(item.Title) {
			score = max(score, scored.Value)
		}
	}
	return score * s.ranker.Interest(item.Rendition, q.Device)
}

func (s *Snapshot) findCandidates(tenant string, candidates []Candidate) (scores []profiles.Scored, unknown []string, err error) {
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
		if title, ok := s.FindTitle(tenant, candidate.TitleID); ok {
			scores = append(scores, profiles.Scored{Title: int32(title), Value: *candidate.Score})
		} else {
			unknown = append(unknown, candidate.TitleID)
		}
	}
	return scores, unknown, nil
}
