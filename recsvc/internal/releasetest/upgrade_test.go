package releasetest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// These tests run the commands under "Upgrading" in docs/operations.md, as they stand there.

func TestManualUpgradesADataFolder(t *testing.T) {
	t.Parallel()
	o := newOperator(t)
	o.has("mydata", "store.zip")
	o.follow("A data folder")
	o.checkNothingIsLost(1)
}

func TestManualUpgradesABackup(t *testing.T) {
	t.Parallel()
	o := newOperator(t)
	o.hasBackup("before.backup")
	o.follow("A backup")
	o.checkNothingIsLost(1)
	if !slices.Equal(readFile(t, filepath.Join(o.folder, "before.backup")), readFile(t, "testdata/store.backup")) {
		t.Error("the backup has changed")
	}
}

func TestManualUpgradesACluster(t *testing.T) {
	t.Parallel()
	o := newOperator(t)
	nats := clustertest.StartWith(t, clustertest.Options{StoreDir: unpack(t, "log.zip")})
	o.addresses["nats://127.0.0.1:4222"] = nats.URL()
	for _, folder := range []string{"node1", "node2", "worker1"} {
		o.has(folder, "node.zip")
	}
	o.follow("A cluster")
	o.checkNothingIsLost(2)
}

// upgradeSteps returns the commands in one part of the manual's section on upgrading.
func upgradeSteps(t *testing.T, heading string) (steps []string) {
	t.Helper()
	_, section, _ := strings.Cut(string(readFile(t, "../../../docs/operations.md")), "\n## Upgrading\n")
	_, part, _ := strings.Cut(section, "\n### "+heading+"\n")
	part, _, _ = strings.Cut(part, "\n#")
	for _, match := range regexp.MustCompile(`(?m)^    (\S.*)`).FindAllStringSubmatch(part, -1) {
		steps = append(steps, match[1])
	}
	if len(steps) == 0 {
		t.Fatalf("the manual has no commands under Upgrading, %s", heading)
	}
	return steps
}

// defaultAddress is where a server listens if the manual gives it no --listen.
const defaultAddress = "127.0.0.1:8080"

// An operator types the manual's commands in a folder.
type operator struct {
	t      *testing.T
	folder string
	// addresses has the test's own in place of each of the manual's.
	addresses map[string]string
	servers   []*programtest.Server
}

func newOperator(t *testing.T) *operator {
	free := clustertest.FreeAddresses(t, 2)
	return &operator{t: t, folder: t.TempDir(), addresses: map[string]string{
		defaultAddress:             free[0],
		"http://" + defaultAddress: "http://" + free[0],
		"127.0.0.1:8081":           free[1],
	}}
}

// has gives the operator a data folder, from an archive in testdata.
func (o *operator) has(folder, archive string) {
	check(o.t, os.Rename(unpack(o.t, archive), filepath.Join(o.folder, folder)))
}

// hasBackup gives the operator the release's backup, which holds the same data as its folders.
func (o *operator) hasBackup(name string) {
	check(o.t, os.WriteFile(filepath.Join(o.folder, name), readFile(o.t, "testdata/store.backup"), 0o600))
}

func (o *operator) follow(heading string) {
	o.t.Helper()
	for _, step := range upgradeSteps(o.t, heading) {
		switch words := strings.Fields(step); {
		case words[0] == "recsvc":
			o.run(words[1:])
		case strings.HasPrefix(step, "recsvc-old backup "):
			o.hasBackup(words[len(words)-1]) // The old program is not here, but what it wrote is.
		default:
			o.t.Fatalf("this test cannot take the step %q", step)
		}
	}
}

// run runs recsvc. It leaves a worker running, and a server too, once that is ready.
func (o *operator) run(args []string) {
	t := o.t
	t.Helper()
	for i, arg := range args {
		if address, ok := o.addresses[arg]; ok {
			args[i] = address
		} else if strings.Contains(arg, ":") {
			t.Fatalf("this test has no address of its own for %s", arg)
		}
	}
	cmd := programtest.Command(t, args...)
	cmd.Dir = o.folder
	// The fixtures' edge server is gone, so there must be no fill.
	cmd.Env = append(cmd.Env, "RECSVC_LISTEN="+o.addresses[defaultAddress], "RECSVC_NO_FILL=true")
	switch args[0] {
	case "serve":
		server := programtest.Start(t, cmd).Server(t)
		awaitReady(t, server)
		o.servers = append(o.servers, server)
	case "worker":
		programtest.Start(t, cmd)
	default:
		_, err := programtest.Output(cmd)
		check(t, err)
	}
}

// checkNothingIsLost checks that the steps left so many servers, each with a new plan in service and
// all of the release's records. With the release's plans back in service, each must give its answers.
func (o *operator) checkNothingIsLost(servers int) {
	t := o.t
	t.Helper()
	if len(o.servers) != servers {
		t.Fatalf("the steps start %d servers, want %d", len(o.servers), servers)
	}
	for _, server := range o.servers {
		awaitPlan(t, server, "6")
		checkExport(t, server)
	}
	for _, server := range o.servers {
		checkAnswer(t, server, "going back", exchange{Method: http.MethodPost, Path: "/plans/4/rollback", Status: http.StatusOK})
		for _, want := range readJSON[[]exchange](t, "answers.json") {
			if want.Path != "/plans" { // That list has gained the new plan.
				checkAnswer(t, server, "answers.json", want)
			}
		}
	}
}

// awaitPlan waits until a server makes its lists from a plan.
func awaitPlan(t *testing.T, server *programtest.Server, id string) {
	t.Helper()
	clustertest.Eventually(t, "plan "+id+" to be in service", func() error {
		var list struct{ Plan string }
		_, answer := send(t, http.MethodGet, server.URL+"/recommend?user=1", nil)
		if check(t, json.Unmarshal(answer, &list)); list.Plan != id {
			return fmt.Errorf("the server answers %s", answer)
		}
		return nil
	})
}
