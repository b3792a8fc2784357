package failovertest

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// awaitLease waits until some node holds a lease.
func (d deployment) awaitLease(name string) {
	js := d.nats.JetStream()
	clustertest.Eventually(d.t, "the lease "+name, func() error {
		leases, err := js.KeyValue(d.t.Context(), leaseBucket)
		if err == nil {
			_, err = leases.Get(d.t.Context(), base64.RawURLEncoding.EncodeToString([]byte(name)))
		}
		return err
	})
}

// awaitClaims waits until so many nodes have each looked at a lease three more times, to take or to renew it.
// A node looks once a second, so a schedule of that interval has been due meanwhile.
func (d deployment) awaitClaims(name string, nodes int) {
	const looksOfEach = 3
	key := base64.RawURLEncoding.EncodeToString([]byte(name))
	requests, err := d.nats.JetStream().Conn().SubscribeSync(fmt.Sprintf("$JS.API.DIRECT.GET.KV_%s.$KV.%[1]s.%s", leaseBucket, key))
	check(d.t, err)
	ctx, cancel := context.WithTimeout(d.t.Context(), time.Minute)
	defer cancel()
	looks := map[string]int{} // by the inbox of the node's connection
	for finished := 0; finished < nodes; {
		request, err := requests.NextMsgWithContext(ctx)
		check(d.t, err)
		inbox := request.Reply[:strings.LastIndex(request.Reply, ".")]
		if looks[inbox]++; looks[inbox] == looksOfEach {
			finished++
		}
	}
	check(d.t, requests.Unsubscribe())
}

// The first node's schedule is never due, and the others' always are. So there is a refresh only once the schedule has moved.
func TestTheScheduleRunsOnOneNodeAndMovesWhenItDies(t *testing.T) {
	t.Parallel()
	d := deploy(t, clustertest.Options{})
	d.worker()
	first := d.node("--refresh-every", "24h")
	d.awaitLease("schedule")
	second, third := d.node("--refresh-every", "1s"), d.node("--refresh-every", "1s")
	d.awaitClaims("schedule", 3)
	if jobs := second.get("/jobs"); jobs.status != http.StatusOK || strings.Contains(jobs.body, "refresh") {
		t.Errorf("while the first node had the schedule, the jobs were %s", jobs.body)
	}

	first.Kill()
	for _, n := range []*node{second, third} {
		n.await("two scheduled refreshes", func() reply { return n.get("/plans/3") })
	}
}

// An edge is a cache that holds everything, and counts its requests.
type edge struct {
	url      string
	requests atomic.Int64
}

func startEdge(t *testing.T) *edge {
	e := &edge{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		e.requests.Add(1)
		w.Header().Set("X-Cache-Status", "HIT")
	}))
	t.Cleanup(server.Close)
	e.url = server.URL
	return e
}

// awaitFilled waits until the node knows that a site holds both renditions.
func (n *node) awaitFilled(site string) {
	n.t.Helper()
	clustertest.Eventually(n.t, "the fill of "+site, func() error {
		if server := decode[fill.Report](n.t, n.get("/fill"), http.StatusOK).Of(site).Servers[0]; server.Confirmed.Renditions != 2 {
			return fmt.Errorf("it stands at %+v", server)
		}
		return nil
	})
}

// deployTwoSites has a plan that gives each of two servers two renditions, and no node yet.
func deployTwoSites(t *testing.T, northURL, southURL string) deployment {
	data := t.TempDir()
	programtest.Run(t, "import", "--data", data, writeFiles(t, map[string]string{
		"movies.csv":     "movieId,title,genres\n1,One,Drama\n2,Two,Drama\n",
		"renditions.csv": "movieId,resolution,size_bytes,url\n1,480p,1MB,/1.mp4\n2,480p,1MB,/2.mp4\n",
		"ratings.csv":    "userId,movieId,rating\n1,1,5\n1,2,4\n2,1,3\n2,2,5\n",
		"users.csv":      "userId,max_resolution,site\n1,480p,north\n2,480p,São Paulo\n",
		"sites.yaml": fmt.Sprintf(`sites:
  - {name: north, servers: [{name: n1, capacity: 1GB, url: %q}]}
  - {name: São Paulo, servers: [{name: s1, capacity: 1GB, url: %q}]}
`, northURL, southURL),
	}))
	programtest.Run(t, "refresh", "--data", data, "--model", "genre", "--include-seen")
	d := emptyDeployment(t, clustertest.Options{})
	programtest.Run(t, d.join(data)...)
	return d
}

func TestAFillResumesAfterAnOutage(t *testing.T) {
	t.Parallel()
	asked, release := make(chan struct{}, 100), make(chan struct{})
	slow := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- struct{}{}
		select {
		case <-release:
			w.Header().Set("X-Cache-Status", "HIT")
		case <-r.Context().Done():
		}
	}))
	t.Cleanup(slow.Close)
	d := deployTwoSites(t, slow.URL, startEdge(t).url)
	proxy := d.nats.Proxy()
	filler := d.through(proxy).node("--fill-site", "north")
	select {
	case <-asked:
	case <-time.After(time.Minute):
		t.Fatal("the fill did not begin")
	}
	proxy.Cut()
	close(release)
	clustertest.Eventually(t, "the fill to end unrecorded", func() error {
		if listed := decode[struct{ Jobs []jobs.Job }](t, filler.get("/jobs"), http.StatusOK).Jobs; listed[0].State == jobs.Running {
			return fmt.Errorf("it stands at %+v", listed[0])
		}
		return nil
	})
	proxy.Restore()
	filler.awaitFilled("north")
}

func TestEachSiteIsFilledOnceByANodeOfItsOwn(t *testing.T) {
	t.Parallel()
	north, south := startEdge(t), startEdge(t)
	d := deployTwoSites(t, north.url, south.url)
	northern, standby := d.node("--fill-site", "north"), d.node("--fill-site", "north")
	northern.awaitFilled("north")
	standby.awaitFilled("north")
	if got := south.requests.Load(); got > 0 {
		t.Errorf("the other site got %d requests before it had a node", got)
	}
	southern := d.node("--fill-site", "São Paulo")
	southern.awaitFilled("north")
	northern.awaitFilled("São Paulo")
	if n, s := north.requests.Load(), south.requests.Load(); n != 2 || s != 2 {
		t.Errorf("the sites got %d and %d requests, want one for each of their two renditions", n, s)
	}
}
