package cli

import (
	"fmt"
	"net/http"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// viewsFlags narrow a deletion. They have the names of the route's parameters.
var viewsFlags = []string{"title", "date", "from", "to"}

func viewsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "views",
		Short: "Delete stored views",
		Long: `Manage the stored views. They are added by "recsvc import", from views.csv or from access logs,
and by POST /views.`,
		Example: "  recsvc views delete --data mydata --date 2024-12-31",
		Args:    noArguments,
		RunE:    showHelp,
	}
	cmd.AddCommand(deleteViewsCommand())
	return cmd
}

func deleteViewsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete",
		Short: "Delete the views of a title or of some days",
		Long: `Delete the stored views that match all of the flags that you give, and print how many rows there
were. Give at least one of --title, --date, --from and --to. The next refresh plans without
those views.`,
		Example: `  recsvc views delete --data mydata --date 2024-12-31
  recsvc views delete --data mydata --title 2185 --from 2024-12-01`,
		Args: noArguments,
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	var query records.ViewsQuery
	cmd.Flags().StringVar(&query.Title, "title", "", "only the title with this `id`")
	cmd.Flags().StringVar(&query.Date, "date", "", "only this `day`, such as 2024-12-31")
	cmd.Flags().StringVar(&query.From, "from", "", "only this `day` and later ones")
	cmd.Flags().StringVar(&query.To, "to", "", "only this `day` and earlier ones")
	flagOnly(cmd, viewsFlags...)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		deleted, err := data.deleteViews(query)
		if err != nil {
			return err
		}
		t := table.Table{Columns: []string{"kind", "deleted"}}
		t.Add("views", table.Count(deleted.Rows))
		return show(cmd, *asJSON, deleted, t)
	}
	return cmd
}

func (d *dataFolder) deleteViews(query records.ViewsQuery) (records.Deleted, error) {
	parameters := url.Values{}
	for _, name := range viewsFlags {
		flag := d.cmd.Flags().Lookup(name)
		if !flag.Changed {
			continue
		}
		if flag.Value.String() == "" { // An unset shell variable must not widen the deletion.
			return records.Deleted{}, fmt.Errorf("--%s is empty", name)
		}
		parameters.Set(name, flag.Value.String())
	}
	selection, err := query.Selection()
	if err != nil {
		return records.Deleted{}, fmt.Errorf("--%w", err)
	}
	ofStore := func(s *store.Store) (records.Deleted, error) {
		outcome, err := s.Apply(d.cmd.Context(), store.Change{DeleteViews: &selection})
		return records.Deleted{Rows: outcome.ViewsDeleted}, err
	}
	return ask(d, call[records.Deleted](http.MethodDelete, "/views?"+parameters.Encode()), ofStore)
}
