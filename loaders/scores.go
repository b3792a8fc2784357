package loaders

import "github.com/recsvc/recsvc/profiles"

var scoresCSV = layout{
	kind:    "scores",
	name:    "scores.csv",
	columns: []column{userIDColumn, titleIDColumn, {name: "score", aliases: []string{"scores", "prediction"}}},
	wanted:  func(s Sink) bool { return s.Score != nil },
	read:    func(in *input) error { return readRows(in, parseScore, in.sink.Score) },
}

func parseScore(r *row) profiles.Score {
	const user, title, value = 0, 1, 2
	score := profiles.Score{UserID: r.id(user), TitleID: r.id(title), Value: r.number(value)}
	r.check(profiles.CheckScore(score.Value))
	return score
}
