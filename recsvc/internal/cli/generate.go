package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate FOLDER",
		Short: "Write a made-up data set of any size",
		Long: `Write made-up titles, renditions, users, ratings and plays to a folder, as files that import
reads. A few titles are far more popular than the rest, and users fall into clusters of taste.
The same flags always give the same files.

Plays cover the 90 days up to 2024-12-31. They follow each user's taste, the title played
before, and titles that come into fashion and fade. The demo's sample is that of --sites 3
--days 44 --series 40 --rules.`,
		Example: `  recsvc generate sample
  recsvc generate large --users 162000 --titles 62000 --ratings 25000000
  recsvc generate streaming --users 162000 --titles 62000 --plays 25000000 --ratings 0
  recsvc generate network --sites 5 --servers 4 --days 30
  recsvc generate shows --series 100 --rules --ratings 0`,
		Args: arguments("one folder to write to", 1, 1),
	}
	size := sample.Demo
	sampleFlags(cmd, &size)
	cmd.Flags().Var(counts.one(&size.Plays), "plays", "number of plays to generate; without the flag there are at most 50 a user, and none if you give only --ratings")
	size.Drift = sample.UsualDrift
	cmd.Flags().Var(counts.one(&size.Sites), "sites", "number of sites to write to sites.yaml")
	cmd.Flags().Var(counts.one(&size.Servers), "servers", "number of servers at each site; without the flag, sites have 3 and 2 in turn")
	cmd.Flags().Var(counts.one(&size.Days), "days", "days of views to write to views.csv")
	cmd.Flags().Var(numbers.one(&size.Drift), "drift", "how fast popularity changes; this is the daily standard deviation of its logarithm")
	cmd.Flags().Var(counts.one(&size.Series), "series", "number of series to add; most plays are then of their episodes")
	cmd.Flags().BoolVar(&size.Rules, "rules", false, "add countries and age limits; titles and users get them, and the plays obey them")
	cmd.Flags().BoolVar(&size.Media, "media", false, "add tiny HLS files and an access log; they are for a trial with a real cache, and all sizes shrink 100,000 times to fit them")
	seed := cmd.Flags().Uint64("seed", 1, "seed of the random data")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("plays") {
			size.Plays = usualPlays(cmd, size)
		}
		if err := sample.Write(cmd.Context(), args[0], size, *seed); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Generated %s of %s by %s users in %s.\n",
			describeEvidence(size), describeCatalog(size), table.Count(size.Users), args[0])
		return nil
	}
	return cmd
}

// usualPlays is how many plays a sample has without --plays. One whose ratings are counted out has only those, unless it has series.
func usualPlays(cmd *cobra.Command, size sample.Size) int {
	if cmd.Flags().Changed("ratings") && size.Ratings > 0 && size.Series == 0 {
		return 0
	}
	perUser := sample.Demo.Plays / sample.Demo.Users
	return min(size.Users, sample.Demo.Users) * perUser
}

func describeCatalog(size sample.Size) string {
	if size.Series == 0 {
		return table.Count(size.Titles) + " titles"
	}
	return table.Count(size.Titles) + " films and " + table.Count(size.Series) + " series"
}

func describeEvidence(size sample.Size) string {
	ratings, plays := table.Count(size.Ratings)+" ratings", table.Count(size.Plays)+" plays"
	switch {
	case size.Plays == 0:
		return ratings
	case size.Ratings == 0:
		return plays
	}
	return plays + " and " + ratings
}

func sampleFlags(cmd *cobra.Command, size *sample.Size) {
	cmd.Flags().Var(counts.one(&size.Users), "users", "number of users to generate")
	cmd.Flags().Var(counts.one(&size.Titles), "titles", "number of titles to generate")
	cmd.Flags().Var(counts.one(&size.Ratings), "ratings", "number of ratings to generate")
}
