package cli

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/api"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/upkeep"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the HTTP API and the dashboard",
		Long: `Answer requests from the plan in service, with the settings that made it. If the cache servers
have a url, it also fills them, under the --fill-* flags. While it runs, other commands reach
its data with --server.

Without keys, it answers only programs on this machine. Once there is any key, requests must
send one as "Authorization: Bearer KEY". Only /healthz, /readyz, /openapi.json, /manifests and
the dashboard's files stay public. Set keys in variables such as RECSVC_ADMIN_KEY, since other
users can see a process's flags.`,
		Example: `  recsvc serve --data mydata
  curl 'http://127.0.0.1:8080/recommend?user=42&n=5&max_resolution=720p'
  recsvc serve --data node1 --nats nats://127.0.0.1:4222`,
		Args: arguments("only flags: put a data folder after --data, and separate several keys with commas", 0, 0),
	}
	data, server := folderFlag(cmd), serverFlags(cmd)
	cmd.Flags().Var(intervals.one(&server.refreshEvery), "refresh-every", "make a new plan this often, such as 24h; the time counts from the newest plan, whose age survives a restart")
	cmd.Flags().Var(ages.one(&server.keepPlays), "keep-plays", "delete plays older than this, such as 400d; that is done at the start and then daily")
	cmd.Flags().BoolVar(&server.allowEmpty, "allow-empty", false, "start even without data or a plan; lists get 503 until there is a plan")
	cmd.Flags().Var(sizes.one(&server.userMemory), "user-memory", "memory for keeping users' scores ready; users who do not fit are scored when they ask")
	server.fill = fillFlags(cmd.Flags(), "fill-")
	cmd.Flags().BoolVar(&server.noFill, "no-fill", false, "fill the caches only when POST /fill asks")
	server.nats, server.snapshotEvery = natsFlags(cmd), time.Hour
	cmd.Flags().Var(intervals.one(&server.snapshotEvery), "snapshot-every", "how often to snapshot a cluster's data; a snapshot shortens the log of writes, and 0 leaves that to other nodes")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := cmp.Or(server.check(), server.fill.check()); err != nil {
			return err
		}
		open := store.Open
		if server.mayBeEmpty() {
			open = store.Create
		}
		return data.with(open, func(s *store.Store) error {
			return server.run(cmd, s, func(address string) { announceDashboard(cmd, address) })
		})
	}
	return cmd
}

func announceDashboard(cmd *cobra.Command, address string) {
	fmt.Fprintf(cmd.OutOrStdout(), "The dashboard is at %s/\n", address)
}

// server is how the API is offered.
type server struct {
	exposure
	logging    logging
	allowEmpty bool
	// anyPort allows another port if the one in listen is taken.
	anyPort bool
	// refreshEvery is 0 if no refresh is scheduled.
	refreshEvery time.Duration
	// keepPlays is 0 if plays are kept for ever.
	keepPlays  time.Duration
	userMemory int64
	fill       *fillOptions
	noFill     bool
	nats       *natsOptions
	// snapshotEvery is 0 if this node takes no snapshots for its cluster.
	snapshotEvery time.Duration
	// beside, if not nil, runs for as long as the server does.
	beside func(context.Context, *app.App, *slog.Logger)
}

func serverFlags(cmd *cobra.Command) *server {
	s := &server{fill: &fillOptions{Options: fill.Defaults()}, nats: new(natsOptions), userMemory: lists.DefaultUserMemory}
	s.addFlags(cmd.Flags())
	s.logging.addFlags(cmd.Flags())
	return s
}

func (s *server) mayBeEmpty() bool { return s.allowEmpty || s.refreshEvery > 0 || s.nats.URL != "" }

// run serves, with settings that have passed check, until the command is interrupted.
// It tells ready the server's address.
func (s *server) run(cmd *cobra.Command, st *store.Store, ready func(url string)) error {
	log := s.logging.logger(cmd.ErrOrStderr())
	secure, err := s.tlsConfig()
	if err != nil {
		return err
	}
	if err := st.ClearScratch(); err != nil {
		log.Warn("cannot remove the uploads that an earlier run left", "error", err)
	}
	svc, err := s.newHost(cmd.Context(), st, log)
	if err != nil {
		return err
	}
	defer svc.close()
	plan, err := svc.Plan()
	if err != nil && !s.mayBeEmpty() {
		return store.ErrNoPlan
	}
	listener, err := net.Listen("tcp", s.listen)
	if err != nil && s.anyPort {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	url := localURL(listener.Addr(), secure != nil)
	log.Info("serving", "url", url, "listen", listener.Addr().String(), "keys", s.access.HasKeys(), "plan", plan.ID, "simulated", plan.Simulated)
	s.warnOfShortKeys(log)
	if s.refreshEvery > 0 {
		svc.lead("schedule", func(ctx context.Context) { svc.Refresher.RefreshEvery(ctx, s.refreshEvery) })
	}
	if s.keepPlays > 0 {
		svc.lead("expiry", func(ctx context.Context) { upkeep.ExpirePlays(ctx, svc.Service, s.keepPlays, log) })
	}
	if !s.noFill {
		svc.lead(strings.TrimSpace("fill "+s.fill.Site), svc.Filler.KeepFilled)
	}
	following, stopFollowing := context.WithCancel(cmd.Context())
	var follower sync.WaitGroup
	follower.Go(func() { svc.FollowLifetimes(following) })
	follower.Go(func() { svc.KeepWarm(following, log) })
	if s.beside != nil {
		follower.Go(func() { s.beside(following, svc.App, log) })
	}
	defer follower.Wait()
	defer stopFollowing()
	go st.Maintain(cmd.Context(), time.Hour, func(err error) { log.Warn("maintenance failed", "error", err) })
	ready(url)
	return api.ServeTLS(cmd.Context(), listener, secure, api.New(svc.App, log, s.access), log)
}

// localURL returns where this machine reaches a listener.
func localURL(address net.Addr, secure bool) string {
	if tcp, ok := address.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: tcp.Port}
	}
	if secure {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}
