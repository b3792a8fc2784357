package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// requestTimeout is how long one request to NATS may go unanswered.
	requestTimeout = 2 * time.Second
	// patience is for how long a request is repeated. JetStream elects a leader well within it.
	patience   = 20 * time.Second
	retryPause = 200 * time.Millisecond
)

// DefaultName is that of a cluster that is given none.
const DefaultName = "recsvc"

// Options say which cluster to join, and how to reach it. Only URL is required.
type Options struct {
	// URL is that of one NATS server, or of several with commas between.
	URL string
	// Name begins those of the streams, so that several clusters can share one NATS.
	Name string
	// These name files: NATS credentials, and in PEM the servers' authority and the client's certificate and key.
	Credentials, CA, Certificate, Key string
	// Replicas is for streams that are not there yet. 0 means 3 on a NATS cluster, and else 1.
	Replicas int
	Log      *slog.Logger
}

// Cluster is a connection to a cluster. It mends itself, and is safe for concurrent use.
type Cluster struct {
	name     string
	replicas int
	log      *slog.Logger
	conn     *nats.Conn
	js       jetstream.JetStream
	opened   atomic.Pointer[resources]
	// logCreated is when the log was made that is known to be this cluster's, in Unix nanoseconds.
	logCreated atomic.Int64
	refreshes  refreshMemory
}

var validName = regexp.MustCompile(`^[a-z][a-z0-9-]{0,39}$`)

// Connect fails if the options are bad, or a server turns them down. If no server
// answers, it goes on trying in the background. No error or log holds a password.
func Connect(o Options) (*Cluster, error) {
	c := &Cluster{name: cmp.Or(o.Name, DefaultName), replicas: o.Replicas, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler))}
	if err := o.check(); err != nil {
		return nil, err
	}
	settings := append(o.security(),
		nats.Name("recsvc"), nats.MaxReconnects(-1), nats.ReconnectWait(retryPause), nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(requestTimeout), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(patience),
		nats.ReconnectBufSize(-1), // A write that was refused must not go out later.
		nats.NoCallbacksAfterClientClose(),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { c.log.Warn("NATS reports an error", "error", err) }),
	)
	conn, err := nats.Connect(o.URL, settings...)
	if unreachable(err) {
		conn, err = nats.Connect(o.URL, append(settings, nats.RetryOnFailedConnect(true))...)
	}
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	c.conn = conn
	c.js, err = jetstream.New(conn, jetstream.WithPublishAsyncTimeout(2*patience))
	return c, err
}

func (o Options) check() error {
	for i, server := range strings.Split(o.URL, ",") {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		if u, err := url.Parse(server); err != nil || u.Hostname() == "" || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" {
			return fmt.Errorf("NATS address %d is not a URL such as nats://127.0.0.1:4222; percent-encode a password in it", i+1)
		}
	}
	switch {
	case o.Name != "" && !validName.MatchString(o.Name):
		return fmt.Errorf("cluster name %.64q is not a lower-case letter and then up to 39 such letters, digits or hyphens", o.Name)
	case o.Replicas < 0 || o.Replicas > 5:
		return fmt.Errorf("%d replicas is not from 1 to 5", o.Replicas)
	case (o.Certificate == "") != (o.Key == ""):
		return errors.New("a client certificate for NATS and its key must be given together")
	}
	return nil
}

func (o Options) security() (settings []nats.Option) {
	if o.Credentials != "" {
		settings = append(settings, nats.UserCredentials(o.Credentials))
	}
	if o.CA != "" {
		settings = append(settings, nats.RootCAs(o.CA))
	}
	if o.Certificate != "" {
		settings = append(settings, nats.ClientCert(o.Certificate, o.Key))
	}
	return settings
}

// unreachable tells a server that is down from one that refuses.
func unreachable(err error) bool {
	op, isNetwork := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) || isNetwork && op.Op != "remote error" // That is TLS's.
}

// Close ends the connection. All that uses it must have returned.
func (c *Cluster) Close() { c.conn.Close() }

// A lastingError is one that no repetition of the request would mend.
type lastingError struct{ error }

func (e lastingError) Unwrap() error { return e.error }

// errNoRoom is that of a message which NATS has refused for its limits.
var errNoRoom = errors.New("NATS has no room")

// markRefusal makes a lasting [errNoRoom] of an error which says that a message is past one of NATS's limits.
func markRefusal(err error) error {
	const accountFull, serverFull, storageFull = 10002, 10023, 10047 // JetStream's error codes
	refused, answered := errors.AsType[*jetstream.APIError](err)
	full := answered && (slices.Contains([]jetstream.ErrorCode{accountFull, serverFull, storageFull}, refused.ErrorCode) ||
		strings.Contains(refused.Description, "maximum bytes exceeded"))
	if full || errors.Is(err, nats.ErrMaxPayload) {
		return lastingError{fmt.Errorf("%w; raise its limits, such as max_file_store: %w", errNoRoom, err)}
	}
	return err
}

// outlast returns a context that ends some time after ctx does.
func outlast(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		select {
		case <-ctx.Done():
			pause(longer, grace)
			cancel()
		case <-longer.Done():
		}
	}()
	return longer, cancel
}

// persist repeats a request until it succeeds, fails with a [lastingError], or patience
// runs out. The first attempt has timeout, and each that uses it up doubles it.
func persist(ctx context.Context, timeout time.Duration, request func(context.Context) error) error {
	for deadline := time.Now().Add(patience); ; {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		err := request(attempt)
		if end, _ := attempt.Deadline(); !time.Now().Before(end) {
			timeout *= 2
		}
		cancel()
		if _, lasting := errors.AsType[lastingError](err); err == nil || lasting || time.Now().After(deadline) {
			return err
		}
		if !pause(ctx, retryPause) {
			return context.Cause(ctx)
		}
	}
}

// pause reports whether ctx lasted.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
