package clustertest

import (
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// Proxy stands between some clients and the servers, as a network that can fail.
type Proxy struct {
	listener net.Listener
	servers  []string
	// turnedAway counts the connections that came while no server ran.
	turnedAway atomic.Int64

	mu    sync.Mutex
	state networkState
	links map[*link]struct{}
}

type networkState int

const (
	passing networkState = iota
	closing
	dropping
)

// link is a client's connection. Once it has lost bytes it carries no more.
type link struct {
	client net.Conn
	broken bool
}

// Proxy starts a proxy to the first running server. It lasts until the test ends.
func (n *NATS) Proxy() *Proxy {
	n.t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		n.t.Fatal(err)
	}
	p := &Proxy{listener: listener, links: map[*link]struct{}{}}
	for _, s := range n.nodes {
		p.servers = append(p.servers, s.address)
	}
	var running sync.WaitGroup
	running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			running.Go(func() { p.serve(client) })
		}
	})
	n.t.Cleanup(func() {
		_ = listener.Close()
		p.Cut()
		running.Wait()
	})
	return p
}

// URL is the address to give a client in place of [NATS.URL].
func (p *Proxy) URL() string { return "nats://" + p.listener.Addr().String() }

// Cut closes every connection, and each new one at once.
func (p *Proxy) Cut() { p.become(closing) }

// Drop leaves connections open and accepts new ones, but silently discards all that is sent either way.
func (p *Proxy) Drop() { p.become(dropping) }

// Restore ends a [Proxy.Cut] or a [Proxy.Drop]. It closes the connections that were dropping.
func (p *Proxy) Restore() { p.become(passing) }

// AwaitTurnedAway waits until clients have tried so many times to connect while no server ran.
func (p *Proxy) AwaitTurnedAway(t testing.TB, times int64) {
	t.Helper()
	Eventually(t, "clients to find no server", func() error {
		if got := p.turnedAway.Load(); got < times {
			return fmt.Errorf("they have tried %d times of %d", got, times)
		}
		return nil
	})
}

func (p *Proxy) become(state networkState) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.state = state
	for l := range p.links {
		if state == closing || state == passing && l.broken {
			_ = l.client.Close()
		}
		l.broken = l.broken || state != passing
	}
}

func (p *Proxy) serve(client net.Conn) {
	defer func() { _ = client.Close() }()
	server := p.dial()
	if server == nil {
		p.turnedAway.Add(1)
		return
	}
	defer func() { _ = server.Close() }()

	p.mu.Lock()
	state := p.state
	l := &link{client: client, broken: state != passing}
	p.links[l] = struct{}{}
	p.mu.Unlock()
	defer func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.links, l)
	}()
	if state == closing {
		return
	}
	go func() {
		p.forward(l, client, server)
		if !p.isBroken(l) { // A dropping network does not tell the client that the server hung up.
			_ = client.Close()
		}
	}()
	p.forward(l, server, client)
}

func (p *Proxy) dial() net.Conn {
	for _, address := range p.servers {
		if conn, err := net.Dial("tcp", address); err == nil {
			return conn
		}
	}
	return nil
}

// forward copies one direction of a link until either end fails.
func (p *Proxy) forward(l *link, to, from net.Conn) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err == nil && !p.isBroken(l) {
			_, err = to.Write(buffer[:n])
		}
		if err != nil {
			return
		}
	}
}

func (p *Proxy) isBroken(l *link) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return l.broken
}
