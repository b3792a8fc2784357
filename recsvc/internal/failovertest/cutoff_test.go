package failovertest

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

func (n *node) status() service.ClusterStatus {
	n.t.Helper()
	return decode[service.ClusterStatus](n.t, n.get("/cluster"), http.StatusOK)
}

func (n *node) awaitConnected() {
	n.t.Helper()
	clustertest.Eventually(n.t, "a node to connect", func() error {
		if s := n.status(); !s.Connected {
			return fmt.Errorf("its status is %+v", s)
		}
		return nil
	})
}

// awaitStale waits until the node's lists say that they are stale, or that they are not. No read may fail meanwhile.
func (n *node) awaitStale(want bool) {
	n.t.Helper()
	clustertest.Eventually(n.t, fmt.Sprint("staleness to be ", want), func() error {
		r := n.get("/recommend?user=1")
		check(n.t, r.want(http.StatusOK))
		seconds, _ := strconv.Atoi(r.header.Get(staleHeader))
		if s := n.status(); want && (seconds < 1 || s.Connected || s.StaleSeconds <= 0) || !want && (r.header.Get(staleHeader) != "" || !s.Connected) {
			return fmt.Errorf("the header is %q, and the status %+v", r.header.Get(staleHeader), s)
		}
		return nil
	})
}

func TestATokenMakesAWriteVisibleOnAnotherNode(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{Nodes: 3})
	nodes := []*node{d.node(), d.node()}
	for i := range 100 {
		user := fmt.Sprint("new", i)
		token := nodes[i%2].write(user)
		check(t, nodes[1-i%2].send(http.MethodGet, "/users/"+user+"/ratings/1", "", token).want(http.StatusOK))
	}
	check(t, nodes[0].send(http.MethodGet, "/recommend?user=1", "", "soon").want(http.StatusBadRequest))
}

func TestANodeThatIsCutOff(t *testing.T) {
	t.Parallel()
	for name, cut := range map[string]func(*clustertest.Proxy){"closed": (*clustertest.Proxy).Cut, "silent": (*clustertest.Proxy).Drop} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, clustertest.Options{})
			proxy := d.nats.Proxy()
			lone, other := d.through(proxy).node(), d.node()
			lone.awaitStale(false)

			cut(proxy)
			check(t, lone.rate("unconfirmed").want(http.StatusServiceUnavailable))
			token := other.write("missed")
			lone.awaitStale(true)
			check(t, lone.rate("refused").want(http.StatusServiceUnavailable))
			if metrics := lone.get("/metrics").body; !strings.Contains(metrics, `recsvc_cluster_fault{kind="link"} 1`) {
				t.Errorf("the metrics show no fault:\n%s", metrics)
			}
			check(t, lone.get("/readyz").want(http.StatusOK))
			check(t, lone.get("/users/missed").want(http.StatusNotFound))
			check(t, lone.send(http.MethodGet, "/users/missed", "", token).want(http.StatusServiceUnavailable))
			check(t, lone.send(http.MethodPost, "/refresh", "", "").want(http.StatusServiceUnavailable))

			proxy.Restore()
			lone.awaitStale(false)
			lone.awaitToken(token)
			check(t, lone.get("/users/missed").want(http.StatusOK))
			wantSameData(t, lone, other)
			check(t, other.get("/users/refused").want(http.StatusNotFound))
		})
	}
}

func TestNodesStartWhileNATSIsDown(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{})
	old := d.node()
	old.write("early")
	old.Kill()
	d.nats.Stop(0)

	old = d.nodeOn(old.data)
	old.awaitStale(true)
	check(t, old.get("/readyz").want(http.StatusOK))
	check(t, old.get("/users/early").want(http.StatusOK))
	check(t, old.rate("refused").want(http.StatusServiceUnavailable))

	// An empty node has nothing to serve, and listens only once it has reached NATS.
	nodeProxy, workerProxy := d.nats.Proxy(), d.nats.Proxy()
	starting := programtest.Start(t, programtest.Command(t, append([]string{"serve", "--listen", "127.0.0.1:0", "--data", t.TempDir()}, d.through(nodeProxy).flags...)...))
	d.through(workerProxy).worker()
	nodeProxy.AwaitTurnedAway(t, 3)
	workerProxy.AwaitTurnedAway(t, 3)
	d.nats.Restart(0)
	empty := &node{t: t, Server: starting.Server(t)}
	old.awaitStale(false)
	wantSameData(t, old, empty)
	empty.awaitSecondPlan(old.refresh(""))
}

// A log that begins again has the old positions, but other writes in them.
func TestANodeDoesNotFollowANewClusterOfTheSameName(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{})
	proxy := d.nats.Proxy()
	old := d.through(proxy).node()
	proxy.Cut()
	js := d.nats.JetStream()
	for name := range js.StreamNames(t.Context()).Name() {
		check(t, js.DeleteStream(t.Context(), name))
	}
	founder := d.nodeOn(singleStore(t))
	founder.write("stranger")

	proxy.Restore()
	clustertest.Eventually(t, "the node to see that its cluster is gone", func() error {
		check(t, old.get("/users/stranger").want(http.StatusNotFound))
		if s := old.status(); !strings.Contains(s.Fault, "another cluster") {
			return fmt.Errorf("its status is %+v", s)
		}
		return nil
	})
	check(t, old.rate("refused").want(http.StatusServiceUnavailable))
	old.awaitStale(true)
}
