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
		Short: "Print one user's list, as /recommend would give it",
		Long: `Print the titles that the plan in service recommends to a user, and whether each
is cached. It needs no running server. An unknown user gets popular titles.`,
		Example: `  recsvc recommend --data mydata 42
  recsvc recommend --data mydata 42 -n 10 --max-resolution 720p --genre Drama`,
		Args: arguments("one user id", 1, 1),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	var query lists.Query
	var count int
	var tolerance, x, y float64
	flags := cmd.Flags()
	flags.VarP(counts.one(&count), "count", "n", "titles in the list (default the plan's)")
	flags.Var(numbers.one(&tolerance), "tolerance", "share of the best list's score that may be given up (default the user's, or the plan's)")
	flags.Var(resolutions.one(&query.Device), "max-resolution", "most that the device can play (default the user's)")
	flags.Var(codecs.many(&query.Codecs), "codec", "codecs that the device decodes, such as h264,hevc (default all)")
	flags.Var(bitrates.optional(&query.MaxBitrate), "max-bitrate", "most bits a second that the connection carries, such as 3M")
	flags.StringVar(&query.Site, "site", "", "sites in reach, the home first, separated by commas (default the user's)")
	flags.Var(numbers.one(&x), "x", "with --y, a position in metres: the sites around it are those in reach")
	flags.Var(numbers.one(&y), "y", "with --x, a position in metres")
	flags.StringVar(&query.Tenant, "tenant", "", "only this tenant's titles")
	flags.Var(wholeValues(&query.Genres), "genre", "only titles with one of these genres")
	flags.Var(wholeValues(&query.Exclude), "exclude", "ids of titles to leave out")
	flags.Var(wholeValues(&query.AllGenres.Names), "all-genres", "only titles with all of these genres")
	flags.Var(wholeValues(&query.Pins), "pin", "ids of titles, or names of series, that come first")
	flags.Var(counts.optional(&query.Offset), "offset", "titles to pass over, in pages of the count")
	flags.StringVar(&query.Country, "country", "", "the viewer's country, as a two-letter code (default the user's)")
	flags.Var(counts.optional(&query.AgeLimit), "age-limit", "only titles whose min_age is at most this (default the user's)")
	flags.BoolVar(&query.Plain, "plain", false, "give the best list, whatever is cached")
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
