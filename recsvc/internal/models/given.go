package models

import (
	"github.com/recsvc/recsvc/profiles"
)

// Given names the model of a plan that was made for another recommender's scores.
const Given = "scores"

// given ranks by the scores that are stored for each user with the plan.
var given = kind{name: Given, open: openGiven}

func openGiven([]byte) (fit, error) { return profiles.NewGivenModel, nil }
