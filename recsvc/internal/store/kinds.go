package store

import (
	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// This file holds all that the store lists kind by kind. The rest of a kind is its
// [collection], in a file of its own. The tests in kinds_test.go, here and in package
// ingest, fail until a new kind is handled everywhere.

// kinds is the table that imports, backups, sweeps, erasure, exports and a cluster's log walk.
var kinds = []Kind{
	{
		"titles", titleCollection{},
		packedAs("title", func(s *loaders.Sink) *func(catalog.Title) error { return &s.Title }),
		func(c *Changes) *Count { return &c.Titles },
	},
	{
		"renditions", titleCollection{},
		renditionPacking{},
		func(c *Changes) *Count { return &c.Renditions },
	},
	{
		"users", userCollection{},
		packedAs("user", func(s *loaders.Sink) *func(profiles.User) error { return &s.User }),
		func(c *Changes) *Count { return &c.Users },
	},
	{
		"ratings", ratingCollection{},
		packedAs("rating", func(s *loaders.Sink) *func(profiles.Rating) error { return &s.Rating }),
		func(c *Changes) *Count { return &c.Ratings },
	},
	{
		"plays", playCollection{},
		packedAs("play", func(s *loaders.Sink) *func(profiles.Play) error { return &s.Play }),
		func(c *Changes) *Count { return &c.Plays },
	},
	{
		"views", viewsCollection{},
		packedAs("views", func(s *loaders.Sink) *func(catalog.Views) error { return &s.Views }),
		func(c *Changes) *Count { return &c.Views },
	},
	{
		"traffic", trafficCollection{},
		packedAs("traffic", func(s *loaders.Sink) *func(catalog.Traffic) error { return &s.Traffic }),
		func(c *Changes) *Count { return &c.Traffic },
	},
	{
		"sites", networkCollection{},
		packedAs("network", func(s *loaders.Sink) *func(catalog.Network) error { return &s.Network }),
		func(c *Changes) *Count { return &c.Sites },
	},
}

// liveNumbers is the part of the head that numbers each collection's live generations.
type liveNumbers struct {
	Titles  uint64 `json:"titles"`
	Users   uint64 `json:"users"`
	Ratings uint64 `json:"ratings"`
	Views   uint64 `json:"views,omitempty"`
	Network uint64 `json:"network,omitempty"`
	// RatingsOverlay is the same as Ratings unless there is an overlay: see [Import.commitRatings].
	RatingsOverlay uint64 `json:"ratings_overlay,omitempty"`
	// PlaysOverlay is the same as Plays unless there is an overlay: see [overlayPlays].
	Plays        uint64 `json:"plays,omitempty"`
	PlaysOverlay uint64 `json:"plays_overlay,omitempty"`
	Traffic      uint64 `json:"traffic,omitempty"`
}

// Changes says what an import did.
type Changes struct {
	Titles     Count `json:"titles"`
	Renditions Count `json:"renditions"`
	Users      Count `json:"users"`
	Ratings    Count `json:"ratings"`
	Plays      Count `json:"plays,omitzero"`
	Views      Count `json:"views,omitzero"`
	Traffic    Count `json:"traffic,omitzero"`
	Sites      Count `json:"sites,omitzero"`
	// SitesRemoved counts the stored sites that the new description lacks.
	SitesRemoved int `json:"sites_removed,omitempty"`
	// These count the records read whose title has not been imported. They
	// are kept, and take effect when it is.
	RatingsOfUnknownTitles    int `json:"ratings_of_unknown_titles"`
	RenditionsOfUnknownTitles int `json:"renditions_of_unknown_titles"`
	PlaysOfUnknownTitles      int `json:"plays_of_unknown_titles,omitempty"`
	// UnknownTitlesWithViews counts titles, not rows. Their views are kept too.
	UnknownTitlesWithViews int `json:"unknown_titles_with_views,omitempty"`
}

// Change is one live write. Exactly one field is set, besides Tenant, Now and PlayVerdicts, and its records have passed
// their Check. It survives JSON and reads no clock, so the same changes in the
// same order make the same data anywhere.
type Change struct {
	// AddRatings follows the rule of [Import.Rating].
	AddRatings []profiles.Rating `json:"add_ratings,omitzero"`
	// PutRating replaces the user's rating of the title, whatever their times.
	PutRating    *profiles.Rating `json:"put_rating,omitempty"`
	DeleteRating *RatingID        `json:"delete_rating,omitempty"`
	// AddPlays follows the rule of [Import.Play].
	AddPlays []profiles.Play `json:"add_plays,omitzero"`
	// DropPlaysBefore removes every play that began before this time, in seconds since 1970.
	DropPlaysBefore int64 `json:"drop_plays_before,omitempty"`
	// PutTitle replaces a title and all of its renditions.
	PutTitle *catalog.Title `json:"put_title,omitempty"`
	// DeleteTitle leaves the title's ratings and plays, which count again if it comes back.
	DeleteTitle string         `json:"delete_title,omitempty"`
	PutUser     *profiles.User `json:"put_user,omitempty"`
	// DeleteUser erases a user's record, their ratings and plays, and their scores in every plan.
	DeleteUser string `json:"delete_user,omitempty"`
	// AddViews follows the rule of [Import.Views].
	AddViews []catalog.Views `json:"add_views,omitzero"`
	// DeleteViews removes the rows that it names, if there are any.
	DeleteViews *ViewsSelection `json:"delete_views,omitempty"`
	// AddLogCounts stores what access logs tell, as traffic and as views.
	AddLogCounts *LogCounts `json:"add_log_counts,omitempty"`
	// PutNetwork replaces the whole description of the sites.
	PutNetwork *catalog.Network `json:"put_network,omitempty"`
	// Fill records what servers hold.
	Fill *FillChange `json:"fill,omitempty"`
	// Tenant, if set, has PutTitle and DeleteTitle report [ErrOtherTenant] for a stored title that is not theirs.
	// It keeps DeleteViews to their titles.
	Tenant string `json:"tenant,omitempty"`
	// Now, if set, is when AddRatings arrived, in seconds since 1970. It lets them replace
	// ratings that are dated in the future: see [verdict.correctsFuture].
	Now int64 `json:"now,omitempty"`
	// PlayVerdicts, if set, has one for each of AddPlays.
	PlayVerdicts []PlayVerdict `json:"play_verdicts,omitempty"`
}

// Outcome says what a [Change] did.
type Outcome struct {
	// Existed says that what was put or deleted had been there.
	Existed bool `json:"existed"`
	// Ratings is for AddRatings.
	Ratings Count `json:"ratings,omitzero"`
	// Plays is for AddPlays.
	Plays Count `json:"plays,omitzero"`
	// DroppedPlays counts those that DropPlaysBefore removed.
	DroppedPlays int `json:"dropped_plays,omitempty"`
	// Views is for AddViews.
	Views Count `json:"views,omitzero"`
	// ViewsDeleted counts the rows that DeleteViews removed.
	ViewsDeleted int `json:"views_deleted,omitempty"`
}
