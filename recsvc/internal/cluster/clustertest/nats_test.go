package clustertest

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

func TestAnotherServerLeadsOnceTheLeaderStops(t *testing.T) {
	t.Parallel()
	n := Start(t, 3)
	n.await("a stream", func(ctx context.Context, js jetstream.JetStream) error {
		_, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: "S", Replicas: 3})
		return err
	})
	first := n.Leader("S")
	n.Stop(first)
	if n.Leader("S") == first {
		t.Errorf("server %d still leads", first)
	}
	n.Restart(first)
}

func TestProxyCutsAndDrops(t *testing.T) {
	t.Parallel()
	proxy := Start(t, 1).Proxy()
	conn, err := nats.Connect(proxy.URL(), nats.MaxReconnects(-1), nats.ReconnectWait(10*time.Millisecond))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

	proxy.Drop()
	if err := conn.FlushTimeout(200 * time.Millisecond); !errors.Is(err, nats.ErrTimeout) || !conn.IsConnected() {
		t.Errorf("while dropping: %v, %v; want a timeout on an open connection", err, conn.Status())
	}
	proxy.Restore()
	Eventually(t, "an answer", conn.Flush)

	proxy.Cut()
	Eventually(t, "the connection to close", func() error {
		if conn.IsConnected() {
			return errors.New("it is open")
		}
		return nil
	})
	proxy.Restore()
	Eventually(t, "an answer", conn.Flush)
}
