package profiles

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"github.com/recsvc/recsvc/catalog"
)

// User is what an operator knows of a viewer beside their ratings. Every field
// but the id is optional.
type User struct {
	ID string `json:"user_id"`
	// MaxResolution is the most that the user's device can play.
	MaxResolution catalog.Resolution `json:"max_resolution,omitempty"`
	// Weight is the probability that the user follows a recommendation.
	Weight *float64 `json:"recommendation_weight,omitempty"`
	// Tolerance replaces the plan's tolerance for this user.
	Tolerance *float64 `json:"tolerance,omitempty"`
	// Sites names the sites that serve the user.
	Sites []string `json:"sites,omitempty"`
	// Position adds the sites that have it within their range.
	Position *catalog.Position `json:"position,omitempty"`
	// Country is a two-letter code, and AgeLimit the highest minimum age that the user may watch.
	Country  string `json:"country,omitempty"`
	AgeLimit *int   `json:"age_limit,omitempty"`
}

// Clearance returns what decides which titles the user may watch.
func (u User) Clearance() (c catalog.Clearance) {
	if u.Country != "" {
		c.Country, _ = catalog.ParseCountry(u.Country) // One that is not valid is not known.
	}
	if u.AgeLimit != nil {
		c.AgeLimit, c.AgeLimited = *u.AgeLimit, true
	}
	return c
}

// Check reports the first field of u that is not valid.
func (u User) Check() error {
	if err := catalog.CheckID(u.ID); err != nil {
		return fmt.Errorf("user_id %w", err)
	}
	if u.Weight != nil && !(*u.Weight >= 0 && *u.Weight <= 1) {
		return fmt.Errorf("recommendation_weight %v is not between 0 and 1", *u.Weight)
	}
	if u.Tolerance != nil {
		if err := CheckTolerance(*u.Tolerance); err != nil {
			return err
		}
	}
	if u.Position != nil {
		if err := u.Position.Check(); err != nil {
			return err
		}
	}
	if u.Country != "" {
		if _, err := catalog.ParseCountry(u.Country); err != nil {
			return fmt.Errorf("country %w", err)
		}
	}
	if u.AgeLimit != nil {
		if err := catalog.CheckAge(*u.AgeLimit); err != nil {
			return fmt.Errorf("age_limit %w", err)
		}
	}
	for _, site := range u.Sites {
		if err := catalog.CheckID(site); err != nil {
			return fmt.Errorf("site %w", err)
		}
	}
	return nil
}

// CheckTolerance reports a tolerance outside [0, 1).
func CheckTolerance(tolerance float64) error {
	if tolerance >= 0 && tolerance < 1 {
		return nil
	}
	return fmt.Errorf("tolerance %v is not at least 0 and below 1", tolerance)
}

// SimulateUser draws a user by the recipe of the RAViR paper: a weight in
// U(0.5, 0.7), and a device of 480p, 720p, 1080p or 2160p with equal chance.
// The result depends on the id and the seed alone.
func SimulateUser(id string, seed uint64) User {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte("user " + id)) // A hash never fails.
	random := rand.New(rand.NewPCG(seed, hash.Sum64()))

	device := [...]catalog.Resolution{480, 720, 1080, 2160}[random.IntN(4)]
	return User{ID: id, MaxResolution: device, Weight: new(float64(500+random.IntN(201)) / 1000)}
}
