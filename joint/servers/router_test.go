package servers

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

func newSite(placement catalog.Placement, hash string, capacities ...int64) catalog.Site {
	site := catalog.Site{Name: "site", Placement: placement, Hash: hash}
	for i, capacity := range capacities {
		site.Servers = append(site.Servers, catalog.Server{Name: fmt.Sprint("s", i+1), Capacity: capacity, URL: fmt.Sprintf("http://10.0.0.%d:8081", i+1)})
	}
	return site
}

func mustRouter(t rapid.TB, site catalog.Site) *Router {
	t.Helper()
	router, err := NewRouter(site)
	if err != nil {
		t.Fatal(err)
	}
	return router
}

// Filled caches depend on these answers: they must never change.
func TestHashesAreFrozen(t *testing.T) {
	for _, c := range []struct {
		placement  catalog.Placement
		hash, want string
	}{
		{catalog.Modulo, "", "02112331031023310213203303102031"},
		{"", catalog.RendezvousHash, "12222201121310212112112233322212"},
		{"", catalog.NginxHash, "22222221022223232232231203301232"},
	} {
		router, got := mustRouter(t, newSite(c.placement, c.hash, 4e11, 1e12, 25e11, 1e12)), ""
		for i := range 16 {
			got += fmt.Sprintf("%d%d", router.Server(strconv.Itoa(i)), router.Server(fmt.Sprint("ação-", i)))
		}
		if got != c.want {
			t.Errorf("%s%s gives %s, want %s", c.placement, c.hash, got, c.want)
		}
	}
}

func TestModuloOfLongIDs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		id, n := rapid.StringMatching(`[0-9]{1,60}`).Draw(t, "id"), rapid.IntRange(1, 30).Draw(t, "servers")
		want, _ := new(big.Int).SetString(id, 10)
		want.Mod(want, big.NewInt(int64(n)))
		if got := mustRouter(t, newSite(catalog.Modulo, "", slices.Repeat([]int64{1}, n)...)).Server(id); int64(got) != want.Int64() {
			t.Fatalf("server %d, want %v", got, want)
		}
	})
}

func TestAnEleventhServerMovesFewTitles(t *testing.T) {
	const titles = 100_000
	for _, hash := range []string{catalog.RendezvousHash, catalog.NginxHash} {
		equal := slices.Repeat([]int64{1e12}, 11)
		ten, eleven, moved := mustRouter(t, newSite("", hash, equal[:10]...)), mustRouter(t, newSite("", hash, equal...)), 0
		for i := range titles {
			if from, to := ten.Server(strconv.Itoa(i)), eleven.Server(strconv.Itoa(i)); to == 10 {
				moved++
			} else if from != to {
				t.Fatalf("%s: title %d moved between old servers", hash, i)
			}
		}
		t.Logf("%s moves %.2f%%", hash, 100*float64(moved)/titles)
		if moved < 0.07*titles || moved > 0.12*titles {
			t.Errorf("%s moves %d of %d titles", hash, moved, titles)
		}
	}
}

func TestRendezvousFollowsCapacitiesAndNames(t *testing.T) {
	const titles = 100_000
	site := newSite("", "", 1e12, 3e12, 6e12)
	router, shares := mustRouter(t, site), make([]float64, 3)
	slices.Reverse(site.Servers)
	reversed := mustRouter(t, site)
	for i := range titles {
		server := router.Server(strconv.Itoa(i))
		shares[server] += 1.0 / titles
		if reversed.Server(strconv.Itoa(i)) != 2-server {
			t.Fatalf("title %d depends on the servers' order", i)
		}
	}
	if !slices.EqualFunc(shares, []float64{0.1, 0.3, 0.6}, func(a, b float64) bool { return math.Abs(a-b) < 0.005 }) {
		t.Errorf("shares %v", shares)
	}
}

func TestAddress(t *testing.T) {
	for url, want := range map[string]string{"http://a": "a 80", "https://a/b": "a 443", "http://[::1]:81": "[::1] 81", "http://[::1]": "[::1] 80"} {
		if host, port, err := address(url); err != nil || host+" "+port != want {
			t.Errorf("%s gives %s %s, %v", url, host, port, err)
		}
	}
}
