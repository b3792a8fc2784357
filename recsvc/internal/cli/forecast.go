package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// forecastQuery is what the forecast command is asked.
type forecastQuery struct {
	options            forecast.Options
	region             string
	national, backtest bool
	top, days          int
}

func forecastCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "forecast",
		Short: "Forecast each title's views for the next day",
		Long: `Forecast each title's views in each region, for the day after the last day that has views. The
forecast reads the last 30 days. A back-test also forecasts each of the final days from the days
before it, and reports the error beside that of guessing "same as yesterday". Nothing is stored.`,
		Example: `  recsvc forecast --data mydata --region southeast
  recsvc forecast --data mydata --method var --json
  recsvc forecast --data mydata --alpha 0.3 --backtest`,
		Args: noArguments,
	}
	data, asJSON, flags := dataFlag(cmd), jsonFlag(cmd), cmd.Flags()
	q := forecastQuery{options: forecast.Options{Method: forecast.SES}, top: 20, days: 7}
	forecastFlags(cmd, &q.options)
	flags.StringVar(&q.region, "region", "", "forecast only this `region`")
	flags.BoolVar(&q.national, "national", false, "forecast the sum of all regions")
	flags.Var(counts.one(&q.top), "top", "number of rows to print; --json prints them all")
	flags.BoolVar(&q.backtest, "backtest", false, "print the back-test instead of the forecast")
	flags.Var(counts.one(&q.days), "days", "number of final days to back-test; the most is 366")
	flagOnly(cmd, "days")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := q.check(); err != nil {
			return err
		}
		return data.with(store.Open, func(s *store.Store) error {
			reader := s.NewReader()
			defer reader.Close()
			return q.print(cmd, reader, *asJSON)
		})
	}
	return cmd
}

func forecastFlags(cmd *cobra.Command, options *forecast.Options) {
	cmd.Flags().StringVar((*string)(&options.Method), "method", string(options.Method), "forecast `method`, ses or var; ses is simple exponential smoothing, and var is vector autoregression over the regions")
	cmd.Flags().Var(numbers.one(&options.Alpha), "alpha", "weight of the latest day in ses; it is at most 1, and 0 fits it to the data")
}

func (q forecastQuery) check() error {
	if q.national && q.region != "" {
		return errors.New("--national and --region cannot both be given")
	}
	if q.top < 1 {
		return fmt.Errorf("top %d is not 1 or more", q.top)
	}
	return cmp.Or(q.options.Check(), outlook.CheckDays(q.days))
}

func (q forecastQuery) print(cmd *cobra.Command, reader *store.Reader, asJSON bool) error {
	ahead, regions, err := q.forecast(cmd.Context(), reader)
	if err != nil {
		return err
	}
	for _, text := range ahead.Notes {
		note(cmd, text)
	}
	tested, err := outlook.Backtest(cmd.Context(), reader, q.options, regions, q.days)
	switch {
	case err != nil:
		return err
	case q.backtest && tested.Days == 0:
		return errors.New("a back-test needs two days of views, and the store has one")
	case q.backtest:
		t := table.Table{Columns: []string{"forecast", "first_day", "days", "series", "mean_absolute_error"}}
		add := func(name string, mean float64) {
			t.Add(name, tested.FirstDay.String(), table.Count(tested.Days), table.Count(tested.Series), table.Fixed(mean, 3))
		}
		add(string(q.options.Method), tested.Error)
		add("same as yesterday", tested.YesterdayError)
		return show(cmd, asJSON, tested, t)
	case tested.Days > 0:
		note(cmd, fmt.Sprintf(`back-test from %s on: mean absolute error %.3f views, beside %.3f for "same as yesterday"`, tested.FirstDay, tested.Error, tested.YesterdayError))
	}
	rows := ahead.Rows(regions)
	t := table.Table{Columns: []string{"date", "title_id", "region", "views"}}
	for _, row := range rows[:min(q.top, len(rows))] {
		t.Add(ahead.Day.String(), row.TitleID, row.Region, table.Fixed(row.Views, 1))
	}
	if !asJSON && len(rows) > q.top {
		note(cmd, fmt.Sprintf("these are the top %s of %s rows; --json prints them all", table.Count(q.top), table.Count(len(rows))))
	}
	return show(cmd, asJSON, rows, t)
}

// forecast returns the outlook, and those of its regions that are asked for.
func (q forecastQuery) forecast(ctx context.Context, reader *store.Reader) (*outlook.Outlook, []string, error) {
	ahead, err := outlook.Forecast(ctx, reader, q.options)
	switch {
	case err != nil || ahead == nil:
		return nil, nil, cmp.Or(err, outlook.ErrNoViews)
	case q.national:
		return ahead, []string{outlook.National}, nil
	case q.region == "":
		return ahead, ahead.Regions(), nil
	case !slices.Contains(ahead.Regions(), q.region):
		return nil, nil, fmt.Errorf("region %q has no views; these have: %s", q.region, table.Escape(strings.Join(ahead.Regions(), ", ")))
	}
	return ahead, []string{q.region}, nil
}
