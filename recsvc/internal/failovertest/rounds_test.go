package failovertest

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
)

var (
	roundCount = flag.Int("rounds", 5, "rounds of faults in TestRoundsOfFaults")
	firstSeed  = flag.Uint64("seed", 1, "seed of the first cluster's faults in TestRoundsOfFaults")
)

const (
	// Rounds are mostly waiting, so a long run is shared among several clusters at once.
	roundsPerCluster = 50
	// A cluster is left to recover only after so many rounds, so most faults strike during a recovery.
	roundsPerCheck = 5
	// A fault lasts until so many writes are acknowledged in spite of it, or for longestFault.
	writesPerFault = 15
	longestFault   = 2 * time.Second
	// A writer whose write is caught by a fault waits for seconds, so each node has several.
	writersPerNode = 3

	serverCount, nodeCount = 3, 3
)

func TestRoundsOfFaults(t *testing.T) {
	t.Parallel()
	for done := 0; done < *roundCount; done += roundsPerCluster {
		seed := *firstSeed + uint64(done/roundsPerCluster)
		rounds := min(roundsPerCluster, *roundCount-done)
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			c := startFaultyCluster(t, seed)
			for round := 1; round <= rounds && !t.Failed(); round++ {
				c.playRound(round)
				if round%roundsPerCheck == 0 || round == rounds {
					c.checkData(round)
				}
			}
		})
	}
}

// A faultyCluster takes writes through all its nodes, while its parts fail.
type faultyCluster struct {
	deployment
	random *rand.Rand
	nodes  [nodeCount]atomic.Pointer[node]
	links  [nodeCount]*clustertest.Proxy
	// writing is shared by the writers. To hold it alone is to pause them.
	writing sync.RWMutex

	mu           sync.Mutex
	acknowledged []string // users
}

func startFaultyCluster(t *testing.T, seed uint64) *faultyCluster {
	options := clustertest.Options{Nodes: serverCount, Command: clustertest.Self(t), JetStream: "sync_interval: always"}
	c := &faultyCluster{deployment: deploy(t, options), random: rand.New(rand.NewPCG(seed, 0))}
	for i := range nodeCount {
		c.links[i] = c.nats.Proxy()
		c.startNode(i, t.TempDir())
		c.nodes[i].Load().awaitReady()
	}
	var writers sync.WaitGroup
	for writer := range writersPerNode * nodeCount {
		writers.Go(func() { c.keepWriting(t.Context(), writer) })
	}
	t.Cleanup(writers.Wait)
	return c
}

// startNode has snapshots taken often, so that faults strike those too, and nodes return to a purged log.
func (c *faultyCluster) startNode(i int, data string) {
	c.nodes[i].Store(c.through(c.links[i]).nodeOn(data, "--snapshot-every", "3s"))
}

// keepWriting adds a new user with each write. It also changes a rating that all writers
// change, so that the data depends on the order of the writes.
func (c *faultyCluster) keepWriting(ctx context.Context, writer int) {
	const ratings = `[{"user_id": %q, "title_id": "1", "rating": 4}, {"user_id": "shared", "title_id": "1", "rating": %d}]`
	for count := 0; ctx.Err() == nil; count++ {
		user := fmt.Sprintf("writer%d-%d", writer, count)
		c.writing.RLock()
		switch r := c.nodes[writer%nodeCount].Load().send(http.MethodPost, "/ratings", fmt.Sprintf(ratings, user, 1+count%5), ""); r.status {
		case http.StatusOK:
			c.mu.Lock()
			c.acknowledged = append(c.acknowledged, user)
			c.mu.Unlock()
		case http.StatusServiceUnavailable, 0: // A node that was killed gives no answer.
		default:
			c.t.Errorf("a write got %d %s, want 200 or 503", r.status, r.body)
		}
		c.writing.RUnlock()
		time.Sleep(100 * time.Millisecond) // The processes under test need the cores.
	}
}

func (c *faultyCluster) acknowledgedUsers() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.acknowledged
}

// A fault has begun, and lasts until it is mended.
type fault struct {
	name string
	mend func()
}

func (c *faultyCluster) playRound(round int) {
	var faults []fault
	// Each of the three kinds is one bit, and at least one is set.
	kinds := 1 + c.random.IntN(7)
	for bit, begin := range []func() fault{c.killServers, c.killNode, c.cutLink} {
		if kinds&(1<<bit) != 0 {
			faults = append(faults, begin())
		}
	}
	enough := len(c.acknowledgedUsers()) + writesPerFault
	for end := time.Now().Add(longestFault); len(c.acknowledgedUsers()) < enough && time.Now().Before(end); {
		time.Sleep(20 * time.Millisecond)
	}
	var names []string
	for _, f := range faults {
		names = append(names, f.name)
		f.mend()
	}
	c.t.Logf("round %d: %s", round, strings.Join(names, "; "))
}

// killServers mostly kills one, but at times a majority or all.
func (c *faultyCluster) killServers() fault {
	counts := []int{1, 1, 1, 1, 2, serverCount}
	killed := c.random.Perm(serverCount)[:counts[c.random.IntN(len(counts))]]
	for _, i := range killed {
		c.nats.Stop(i)
	}
	restart := func() {
		for _, i := range killed {
			c.nats.Restart(i)
		}
	}
	return fault{name: fmt.Sprint("killed NATS servers ", killed), mend: restart}
}

func (c *faultyCluster) killNode() fault {
	i := c.random.IntN(nodeCount)
	n := c.nodes[i].Load()
	n.Kill()
	return fault{name: fmt.Sprint("killed node ", i), mend: func() { c.startNode(i, n.data) }}
}

func (c *faultyCluster) cutLink() fault {
	i := c.random.IntN(nodeCount)
	if c.random.IntN(2) == 0 {
		c.links[i].Drop()
		return fault{name: fmt.Sprint("silenced the link of node ", i), mend: c.links[i].Restore}
	}
	c.links[i].Cut()
	return fault{name: fmt.Sprint("cut the link of node ", i), mend: c.links[i].Restore}
}

// checkData waits until all nodes give one token. They must then export the same data, with every acknowledged write.
func (c *faultyCluster) checkData(round int) {
	c.writing.Lock()
	defer c.writing.Unlock()
	latest := c.nodes[0].Load().write(fmt.Sprint("check", round))
	for i := range nodeCount {
		c.nodes[i].Load().awaitToken(latest)
	}
	var exports [nodeCount]map[string]string
	clustertest.Eventually(c.t, "the nodes to give one token", func() error {
		token := c.nodes[0].Load().status().Token
		for i := range nodeCount {
			n := c.nodes[i].Load()
			before := n.status()
			exports[i] = n.contents()
			if after := n.status(); before.Token != token || after.Token != token { // A write that got 503 may take effect late.
				return fmt.Errorf("node 0 gave %s, and node %d has %+v", token, i, after)
			}
		}
		return nil
	})
	for i := 1; i < nodeCount; i++ {
		wantEqual(c.t, fmt.Sprintf("node %d against node 0", i), exports[i], exports[0])
	}
	users := c.acknowledgedUsers()
	for _, user := range users {
		if !strings.Contains(exports[0]["ratings.csv"], "\n"+user+",1,4,") {
			c.t.Fatalf("the acknowledged write of %s is lost", user)
		}
	}
	c.t.Logf("after round %d the nodes agree, and hold all %d acknowledged writes", round, len(users))
}
