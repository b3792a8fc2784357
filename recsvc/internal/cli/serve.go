package cli

import (
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/api"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Answer /recommend over HTTP",
		Long:  "Serve the stored plan, with the settings that made it.",
		Example: `  recsvc serve --data mydata
  curl 'http://127.0.0.1:8080/recommend?user=42&n=5&max_resolution=720p'`,
		Args: cobra.NoArgs,
	}
	data, server := dataFlag(cmd), serverFlags(cmd)
	cmd.Flags().Var(intervals.one(&server.refreshEvery), "refresh-every", "make a new plan whenever the newest is this old, such as 24h")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return data.with(store.Open, func(s *store.Store) error {
			return server.run(cmd, s, func(string) {})
		})
	}
	return cmd
}

// server is how the API is offered.
type server struct {
	listen string
	// anyPort allows another port if the one in listen is taken.
	anyPort bool
	// refreshEvery is 0 if no refresh is scheduled.
	refreshEvery time.Duration
}

func serverFlags(cmd *cobra.Command) *server {
	s := &server{}
	cmd.Flags().StringVar(&s.listen, "listen", "127.0.0.1:8080", "`address` to listen on")
	return s
}

// run serves until the command is interrupted. It tells ready the server's address.
func (s *server) run(cmd *cobra.Command, st *store.Store, ready func(url string)) error {
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	svc, err := service.New(st)
	if err != nil {
		return err
	}
	defer svc.Close()
	svc.LogJobs(log)
	plan, err := svc.Plan()
	if err != nil && s.refreshEvery == 0 {
		return store.ErrNoPlan
	}
	listener, err := net.Listen("tcp", s.listen)
	if err != nil && s.anyPort {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	url := "http://" + listener.Addr().String()
	log.Info("serving", "url", url, "plan", plan.ID, "simulated", plan.Simulated)
	defer scheduleRefreshes(cmd.Context(), svc, s.refreshEvery)()
	go st.Maintain(cmd.Context(), time.Hour, func(err error) { log.Warn("maintenance failed", "error", err) })
	ready(url)
	return api.Serve(cmd.Context(), listener, api.New(svc, log), log)
}
