// Package clustertest runs NATS with JetStream on loopback, for tests: embedded or as
// processes, as one server or a cluster, and behind a [Proxy] that can cut a client off.
package clustertest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// patience is how long anything may take on a busy machine.
const patience = 90 * time.Second

// Options say how to run the servers. The zero value is one embedded server, open to all.
type Options struct {
	Nodes     int              // 1 or 3
	Config    string           // added to each server's configuration file
	JetStream string           // added to the jetstream block of that file
	Client    []nats.Option    // what a client needs in order to connect under Config
	Command   func() *exec.Cmd // prepares a nats-server process; without it the servers are embedded
	StoreDir  string           // JetStream's folder for a single server; without it each server starts empty
}

// NATS is a running deployment of NATS. Its methods belong to the test's goroutine.
type NATS struct {
	t       testing.TB
	options Options
	nodes   []*node
}

type node struct {
	name, address, configFile string
	stop                      func() // nil while the server is down
}

// Start runs 1 or 3 embedded servers until the test ends. It returns once JetStream has a leader.
func Start(t testing.TB, nodes int) *NATS {
	t.Helper()
	return StartWith(t, Options{Nodes: nodes})
}

// StartWith is [Start] with more choices.
func StartWith(t testing.TB, options Options) *NATS {
	t.Helper()
	count := max(options.Nodes, 1)
	addresses := FreeAddresses(t, 2*count)
	clients, routes := addresses[:count], addresses[count:]
	n := &NATS{t: t, options: options}
	for i, address := range clients {
		dir := t.TempDir()
		s := &node{name: fmt.Sprint("nats", i), address: address, configFile: filepath.Join(dir, "nats.conf")}
		config := fmt.Sprintf("server_name: %s\nlisten: %q\njetstream {\nstore_dir: %q\n%s\n}\n",
			s.name, address, cmp.Or(options.StoreDir, dir), options.JetStream)
		if count > 1 {
			// Servers that advertised their addresses would lead a client around its proxy.
			config += fmt.Sprintf("cluster { name: test, listen: %q, no_advertise: true, routes: [\"nats://%s\"] }\n",
				routes[i], strings.Join(routes, `", "nats://`))
		}
		if err := os.WriteFile(s.configFile, []byte(config+options.Config), 0o600); err != nil {
			t.Fatal(err)
		}
		n.nodes = append(n.nodes, s)
	}
	t.Cleanup(func() {
		for i := range n.nodes {
			n.Stop(i)
		}
	})
	for i := range n.nodes {
		n.Restart(i)
	}
	n.await("JetStream to place a stream on every server", func(ctx context.Context, js jetstream.JetStream) error {
		const probe = "CLUSTERTEST_PROBE"
		_, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: probe, Replicas: count, Storage: jetstream.MemoryStorage})
		if err != nil {
			return err
		}
		return js.DeleteStream(ctx, probe)
	})
	return n
}

// URL lists the addresses of all servers, running or not, separated by commas.
func (n *NATS) URL() string {
	urls := make([]string, len(n.nodes))
	for i, s := range n.nodes {
		urls[i] = "nats://" + s.address
	}
	return strings.Join(urls, ",")
}

// Stop ends server i, if it runs. An embedded server shuts down; a process is killed.
func (n *NATS) Stop(i int) {
	if s := n.nodes[i]; s.stop != nil {
		s.stop()
		s.stop = nil
	}
}

// Restart starts server i with its old addresses and data, and returns once it listens.
func (n *NATS) Restart(i int) {
	n.t.Helper()
	n.Stop(i)
	s := n.nodes[i]
	var err error
	if n.options.Command == nil {
		s.stop, err = embed(s.configFile)
	} else {
		s.stop, err = spawn(n.options.Command(), s.configFile)
	}
	if err != nil {
		n.t.Fatalf("starting %s: %v", s.name, err)
	}
	Eventually(n.t, s.name+" to listen", func() error {
		conn, err := net.Dial("tcp", s.address)
		if err != nil {
			return err
		}
		return conn.Close()
	})
}

// Leader returns the index of the running server that leads a stream, once there is one.
func (n *NATS) Leader(stream string) (index int) {
	n.t.Helper()
	n.await("a leader of "+stream, func(ctx context.Context, js jetstream.JetStream) error {
		s, err := js.Stream(ctx, stream)
		if err != nil {
			return err
		}
		if len(n.nodes) == 1 {
			return nil
		}
		group := s.CachedInfo().Cluster
		index = slices.IndexFunc(n.nodes, func(s *node) bool { return group != nil && s.name == group.Leader && s.stop != nil })
		if index < 0 {
			return errors.New("none is elected")
		}
		return nil
	})
	return index
}

// JetStream returns a client that lasts until the test ends.
func (n *NATS) JetStream() jetstream.JetStream {
	n.t.Helper()
	js, err := n.connect()
	if err != nil {
		n.t.Fatal(err)
	}
	n.t.Cleanup(js.Conn().Close)
	return js
}

func (n *NATS) connect() (jetstream.JetStream, error) {
	conn, err := nats.Connect(n.URL(), append([]nats.Option{nats.MaxReconnects(-1), nats.Timeout(10 * time.Second)}, n.options.Client...)...)
	if err != nil {
		return nil, err
	}
	return jetstream.New(conn)
}

// await repeats a request until it succeeds. Each try is short, since JetStream does not answer during an election.
func (n *NATS) await(what string, request func(context.Context, jetstream.JetStream) error) {
	n.t.Helper()
	Eventually(n.t, what, func() error {
		js, err := n.connect()
		if err != nil {
			return err
		}
		defer js.Conn().Close()
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		return request(ctx, js)
	})
}

// Eventually waits until check returns nil. If that takes too long, the test fails with the last error.
func Eventually(t testing.TB, what string, check func() error) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s: %v", patience, what, err)
		}
	}
}

// FreeAddresses finds distinct loopback addresses on which nothing listens. Their ports lie below
// those that the system hands out, so that no connection takes one while its server is down.
func FreeAddresses(t testing.TB, count int) (addresses []string) {
	t.Helper()
	for failures := 0; len(addresses) < count; {
		listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", 10_000+rand.IntN(22_000)))
		if err != nil {
			if failures++; failures == 100 {
				t.Fatal(err)
			}
			continue
		}
		defer func() { _ = listener.Close() }()
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses
}
