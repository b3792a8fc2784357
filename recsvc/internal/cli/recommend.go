package cli

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func recommendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "recommend USER",
		Short: "Print one user's recommendations",
		Long: `Print the list that GET /recommend would give a user under the plan in service, and whether each
title is cached. It needs no running server. An unknown user gets popular titles. A flag that
you leave out takes its value from the user's record, or else from the plan.`,
		Example: `  recsvc recommend --data mydata 42
  recsvc recommend --data mydata 42 -n 10 --max-resolution 720p --genre Drama`,
		Args: arguments("one user id", 1, 1),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	var query lists.Query
	var count int
	var tolerance, x, y float64
	flags := cmd.Flags()
	flags.VarP(counts.one(&count), "count", "n", "number of titles in the list")
	flags.Var(numbers.one(&tolerance), "tolerance", "share of the best list's score that may be lost")
	flags.Var(resolutions.one(&query.Device), "max-resolution", "highest resolution that the device plays")
	flags.Var(codecs.many(&query.Codecs), "codec", "codecs that the device decodes; an example is h264,hevc")
	flags.Var(bitrates.optional(&query.MaxBitrate), "max-bitrate", "highest bitrate that the connection carries; an example is 3M")
	flags.StringVar(&query.Site, "site", "", "`sites` that the user can reach; separate them with commas, the home site first")
	flags.Var(numbers.one(&x), "x", "user's x coordinate in metres; with --y, it selects the sites whose range covers that position")
	flags.Var(numbers.one(&y), "y", "user's y coordinate in metres")
	flags.StringVar(&query.Tenant, "tenant", "", "only this `tenant`'s titles")
	flags.Var(wholeValues(&query.Genres), "genre", "only titles with one of these `genres`")
	flags.Var(wholeValues(&query.Exclude), "exclude", "`ids` of titles to leave out")
	flags.Var(wholeValues(&query.AllGenres.Names), "all-genres", "only titles with all of these `genres`")
	flags.Var(wholeValues(&query.Pins), "pin", "titles or series to put first; give `ids` of titles or names of series")
	flags.Var(counts.optional(&query.Offset), "offset", "number of titles to skip; use it to get the next page")
	flags.StringVar(&query.Country, "country", "", "viewer's two-letter country `code`")
	flags.Var(counts.optional(&query.AgeLimit), "age-limit", "only titles allowed at this `age`")
	flags.BoolVar(&query.Plain, "plain", false, "ignore the cache, and give the best list")
	alias(flags, map[string]string{"n": "count"})
	// Settings meant for refresh must not make this list differ from the served one.
	flagOnly(cmd, "count", "tolerance", "x", "y", "plain")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query.Count, query.Tolerance = ifGiven(cmd, "count", &count), ifGiven(cmd, "tolerance", &tolerance)
		query.X, query.Y = ifGiven(cmd, "x", &x), ifGiven(cmd, "y", &y)
		answer, err := ask(data,
			func(r remote) (lists.Answer, error) {
				return client.Post[lists.Answer](cmd.Context(), r.Client, "/recommend", lists.Visit{UserID: args[0], Query: query})
			},
			func(s *store.Store) (lists.Answer, error) { return recommendFrom(s, args[0], query) })
		if err != nil {
			return err
		}
		if len(answer.Items) == 0 {
			note(cmd, "no title qualifies for this user and device")
		} else if !answer.Personalized {
			note(cmd, "nothing is known of this user's taste, so these are popular titles")
		}
		if answer.Site == "" {
			note(cmd, "no site is in reach, so nothing is cached")
		}
		return show(cmd, *asJSON, answer, answerTable(answer))
	}
	return cmd
}

// ifGiven returns a flag's value, or nil if it was left out.
func ifGiven[T any](cmd *cobra.Command, flag string, value *T) *T {
	if cmd.Flags().Changed(flag) {
		return value
	}
	return nil
}

func recommendFrom(s *store.Store, user string, query lists.Query) (lists.Answer, error) {
	svc, err := service.New(s, nil, 0)
	if err != nil {
		return lists.Answer{}, err
	}
	snapshot, err := svc.Snapshot()
	if err != nil {
		return lists.Answer{}, store.ErrNoPlan
	}
	return snapshot.Recommend(user, query)
}

func answerTable(a lists.Answer) table.Table {
	t := table.Table{Columns: []string{"id", "title", "genres", "resolution", "score", "cached"}}
	for _, item := range a.Items {
		t.Add(item.TitleID, item.Title, strings.Join(item.Genres, "|"), item.Resolution.String(), table.Fixed(item.Score, 3), cmp.Or(item.Site, yesNo(item.Cached)))
	}
	return t
}

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}
