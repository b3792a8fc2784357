package cli

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func playsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plays",
		Short: "Delete old plays",
		Long: `Manage the stored plays. A play is one viewing of a title by a user. Plays are added by "recsvc
import" and by POST /plays.`,
		Example: "  recsvc plays delete --data mydata --older-than 400d",
		Args:    noArguments,
		RunE:    showHelp,
	}
	cmd.AddCommand(deletePlaysCommand())
	return cmd
}

func deletePlaysCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete",
		Short: "Delete the plays before a day or past an age",
		Long: `Delete every play that began before a time, and print how many there were. Give either --before
or --older-than. To have old plays deleted every day, use "recsvc serve --keep-plays".`,
		Example: `  recsvc plays delete --data mydata --older-than 400d
  recsvc plays delete --data mydata --before 2024-01-01`,
		Args: noArguments,
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	var age time.Duration
	cmd.Flags().Var(ages.one(&age), "older-than", "delete plays older than this, such as 400d; the age counts back from now, and is at least a day")
	before := cmd.Flags().String("before", "", "delete plays before this UTC `day`, such as 2024-01-01")
	flagOnly(cmd, "older-than", "before")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cutoff, err := playsCutoff(*before, age)
		if err != nil {
			return err
		}
		deleted, err := data.deletePlays(cutoff)
		if err != nil {
			return err
		}
		t := table.Table{Columns: []string{"kind", "deleted"}}
		t.Add("plays", table.Count(deleted.Rows))
		return show(cmd, *asJSON, deleted, t)
	}
	return cmd
}

// playsCutoff returns the time that one of the two flags gives, in seconds since 1970.
func playsCutoff(before string, age time.Duration) (int64, error) {
	if (before == "") == (age == 0) {
		return 0, errors.New("give either --before or --older-than, to say which plays are meant")
	}
	if age > 0 {
		return max(time.Now().Add(-age).Unix(), 1), nil
	}
	cutoff, err := records.ParseCutoff(before, time.Now())
	if err != nil {
		return 0, fmt.Errorf("--%w", err)
	}
	return cutoff, nil
}

func (d *dataFolder) deletePlays(before int64) (records.Deleted, error) {
	ofStore := func(s *store.Store) (records.Deleted, error) {
		outcome, err := s.Apply(d.cmd.Context(), store.Change{DropPlaysBefore: before})
		return records.Deleted{Rows: outcome.DroppedPlays}, err
	}
	return ask(d, call[records.Deleted](http.MethodDelete, "/plays?before="+strconv.FormatInt(before, 10)), ofStore)
}
