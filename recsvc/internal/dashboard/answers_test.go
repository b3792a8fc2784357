package dashboard_test

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// These are the parts of the API's answers that the pages show, as a client reads them.

type siteList struct {
	Plan           string
	HitRate        float64 `json:"hit_rate"`
	PopularHitRate float64 `json:"popular_hit_rate"`
	Sites          []site
	Savings        savings
}

type savings struct {
	Plays        float64   `json:"origin_plays_saved"`
	Bytes        float64   `json:"origin_bytes_saved"`
	QualityKept  float64   `json:"quality_kept"`
	FollowRate   float64   `json:"follow_rate"`
	ByFollowRate []savings `json:"by_follow_rate"`
}

type site struct {
	Site              string
	Users             int
	HitRate           float64 `json:"hit_rate"`
	PopularHitRate    float64 `json:"popular_hit_rate"`
	BlindHitRate      float64 `json:"blind_hit_rate"`
	QualityKept       float64 `json:"quality_kept"`
	FollowRate        float64 `json:"follow_rate"`
	Gap, Satisfaction float64
	Used              int64 `json:"used_bytes"`
	Capacity          int64 `json:"capacity_bytes"`
	Resolutions       []struct {
		Resolution string
		Renditions int
		Used       int64 `json:"used_bytes"`
	}
}

type rendition struct {
	TitleID                   string `json:"title_id"`
	Title, Resolution, Server string
	Size                      int64 `json:"size_bytes"`
	Users                     int
	Share                     float64
}

type holdings struct {
	Total    int
	Next     string
	Used     int64 `json:"used_bytes"`
	Capacity int64 `json:"capacity_bytes"`
	Cached   []rendition
}

type sweep struct {
	Users  int
	Method []string
	Rows   []sweepRow
	Sizing []sweepRow
}

type sweepRow struct {
	savings
	Policy                  string
	Tolerance, Satisfaction float64
	Capacity                int64   `json:"capacity_bytes"`
	HitRate                 float64 `json:"hit_rate"`
	Reachable               bool
}

// fixed rounds a half upward, as JavaScript does and fmt does not.
func fixed(x float64, digits int) string { return new(big.Rat).SetFloat64(x).FloatString(digits) }

func percent(share float64, digits int) string { return fixed(100*share, digits) + "%" }

// saved has a minus sign only for a loss that shows.
func saved(share float64) string {
	if share <= -0.0005 {
		return "−" + percent(-share, 1)
	}
	return percent(max(share, -share), 1)
}

func playsSaved(hitRate, blindHitRate float64) float64 { return 1 - (1-hitRate)/(1-blindHitRate) }

// size keeps three digits.
func size(bytes int64) string {
	step := int64(1)
	for bytes/step >= 1000 {
		step *= 10
	}
	rounded, unit := float64((bytes+step/2)/step*step), 0
	for ; rounded >= 1000; unit++ {
		rounded /= 1000
	}
	return strings.TrimSuffix(fmt.Sprintf("%#.3g", rounded), ".") + " " + []string{"B", "kB", "MB", "GB", "TB"}[unit]
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// rowsOf returns the texts that each item's row must hold.
func rowsOf[T any](items []T, texts func(T) []string) (rows [][]string) {
	for _, item := range items {
		rows = append(rows, texts(item))
	}
	return rows
}
