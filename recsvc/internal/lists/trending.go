package lists

// Trending returns the titles that have been played the most of late: at the first site that
// the query names, or else at all sites. The user's id may be empty.
func (s *Snapshot) Trending(userID string, q Query) (Answer, error) {
	r, err := s.requestFor(userID, q)
	if err != nil {
		return Answer{}, err
	}
	return r.trending(q.Site != "")
}

func (r *request) trending(atHome bool) (Answer, error) {
	known, err := r.rankings.get(r.Snapshot)
	if err != nil {
		return Answer{}, err
	}
	ranking := known.trending
	if local, ok := known.trendingAt[r.home(r.reach)]; ok && atHome {
		ranking = local
	}
	return r.answer(r.list(r.fromRanking(ranking, r.history())), false), nil
}
