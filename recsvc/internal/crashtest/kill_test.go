package crashtest

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A trial is a data folder, and what it must hold.
type trial struct {
	*testing.T
	data, files string
	set         madeUp
	random      *rand.Rand
	// lasts is how long each command took when it last ran to its end.
	lasts map[string]time.Duration

	edition   int
	plan      int
	tolerance float64
	batches   []bool // by number: whether the batch must be there
}

func TestKilledAtRandomMoments(t *testing.T) {
	want, err := strconv.Atoi(cmp.Or(os.Getenv("RECSVC_TEST_KILLS"), "8"))
	if err != nil {
		t.Fatalf("RECSVC_TEST_KILLS: %v", err)
	}
	tr := &trial{
		T: t, data: t.TempDir(), files: t.TempDir(), set: madeUp{titles: 150, users: 1000},
		random: rand.New(rand.NewPCG(1, 2)), lasts: map[string]time.Duration{},
	}
	tr.importing()
	tr.refreshing()
	tr.upgrading()
	steps := []func() bool{tr.writing, tr.importing, tr.refreshing, tr.upgrading}
	for kills := 0; kills < want; {
		if killed := steps[kills%len(steps)](); killed {
			kills++
		}
	}
	t.Logf("%d kills; %d imports and %d plans stored, %d batches sent", want, tr.edition, tr.plan, len(tr.batches))
}

// interrupt kills a command at a random moment, unless it ends first. A command's
// first run is only timed. Whatever it printed counts as its acknowledgement.
func (tr *trial) interrupt(data string, args ...string) (killed, acknowledged bool) {
	var stdout, stderr bytes.Buffer
	cmd := programtest.Command(tr.T, append(args, "--data", data)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	check(tr.T, cmd.Start())
	start := time.Now()
	command := fmt.Sprint(args[0], data == tr.data) // An import that upgrades has its own time.
	if lasts, timed := tr.lasts[command]; timed {
		// The larger of two draws favours late moments, when the command is storing.
		delay := time.Duration(max(tr.random.Float64(), tr.random.Float64()) * float64(lasts))
		defer time.AfterFunc(delay, func() { _ = cmd.Process.Kill() }).Stop()
	}
	err := cmd.Wait()
	if err == nil {
		tr.lasts[command] = time.Since(start)
	} else if !strings.Contains(err.Error(), "signal: killed") {
		tr.Fatalf("recsvc %v: %v: %s", args, err, &stderr)
	}
	return err != nil, stdout.Len() > 0
}

func (tr *trial) importing() (killed bool) {
	tr.set.writePlays(tr.T, tr.files, tr.edition+1)
	killed, acknowledged := tr.interrupt(tr.data, "import", tr.set.write(tr.T, tr.files, tr.edition+1))
	tr.reopen(func(reader *store.Reader) {
		titles, err := reader.Titles()
		check(tr.T, err)
		if acknowledged || titles[0].Name != fmt.Sprintf("Título 1/%d", tr.edition) {
			tr.edition++
		}
	})
	return killed
}

func (tr *trial) refreshing() (killed bool) {
	tolerance := float64(10+tr.plan%10) / 100
	killed, acknowledged := tr.interrupt(tr.data, "refresh", "--model", "genre", "--capacity", "10GB", "--effort", "0.1", "--tolerance", fmt.Sprint(tolerance))
	tr.reopen(func(reader *store.Reader) {
		id, err := reader.CurrentPlan()
		check(tr.T, err)
		if acknowledged || id != strconv.Itoa(tr.plan) {
			tr.plan, tr.tolerance = tr.plan+1, tolerance
		}
	})
	return killed
}

// writing kills a server while several clients post batches, each for two new users.
// Every other batch is of plays, and is sent twice, as by a client that retries.
func (tr *trial) writing() (killed bool) {
	server := programtest.Serve(tr.T, "--data", tr.data)
	killAfter := int64(1 + tr.random.IntN(100))
	var acknowledged atomic.Int64
	var mu sync.Mutex
	var clients sync.WaitGroup
	for range 4 {
		clients.Go(func() {
			for stored := true; stored; {
				mu.Lock()
				batch := len(tr.batches)
				tr.batches = append(tr.batches, false)
				mu.Unlock()
				stored = tr.postBatch(server.URL, batch)
				mu.Lock()
				tr.batches[batch] = stored
				mu.Unlock()
				if stored && isOfPlays(batch) {
					tr.postBatch(server.URL, batch)
				}
				if stored && acknowledged.Add(1) == killAfter {
					server.Kill() // The other clients' batches are under way.
				}
			}
		})
	}
	clients.Wait()
	if got := acknowledged.Load(); got < killAfter {
		tr.Fatalf("the server stopped answering after %d batches, before it was killed", got)
	}
	tr.reopen(func(*store.Reader) {})
	return true
}

func (tr *trial) postBatch(url string, batch int) (acknowledged bool) {
	if isOfPlays(batch) {
		return tr.post(url+"/plays", playsBody(batch))
	}
	const ratings = `[{"user_id":"a%d","title_id":"1","rating":4},{"user_id":"b%[1]d","title_id":"2","rating":4}]`
	return tr.post(url+"/ratings", fmt.Sprintf(ratings, batch))
}

func (tr *trial) post(url, body string) (acknowledged bool) {
	request, err := http.NewRequestWithContext(tr.Context(), http.MethodPost, url, strings.NewReader(body))
	if err != nil {
		tr.Error(err)
		return false
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := programtest.Client.Do(request)
	if err != nil {
		return false
	}
	_ = response.Body.Close() // The status is the acknowledgement.
	if response.StatusCode != http.StatusOK {
		tr.Errorf("POST %s: %s", url, response.Status)
	}
	return response.StatusCode == http.StatusOK
}

// reopen lets settle find out whether the last command took effect, and then checks everything.
func (tr *trial) reopen(settle func(*store.Reader)) {
	s, err := store.Open(tr.data)
	check(tr.T, err)
	defer func() { check(tr.T, s.Close()) }()
	reader := s.NewReader()
	defer reader.Close()
	settle(reader)
	tr.checkImport(reader)
	tr.checkImportedPlays(reader)
	tr.checkBatches(reader)
	tr.checkPostedPlays(reader)
	if tr.plan > 0 {
		tr.checkPlan(s)
	}
}

func (tr *trial) checkImport(reader *store.Reader) {
	titles, err := reader.Titles()
	check(tr.T, err)
	users, err := reader.Users()
	check(tr.T, err)
	if len(titles) != tr.set.titles || len(users) != tr.set.users {
		tr.Fatalf("got %d titles and %d users, want %+v", len(titles), len(users), tr.set)
	}
	for _, title := range titles {
		if title.Name != fmt.Sprintf("Título %s/%d", title.ID, tr.edition) || len(title.Renditions) != 2 {
			tr.Fatalf("title %+v is not of edition %d", title, tr.edition)
		}
	}
	for _, user := range users {
		ratings, _, err := reader.Ratings(user.ID, "", tr.set.titles)
		check(tr.T, err)
		if *user.Weight != weightOf(tr.edition) || len(ratings) != tr.set.titles/3 {
			tr.Fatalf("user %s, with %d ratings, is not of edition %d", user.ID, len(ratings), tr.edition)
		}
		for _, rating := range ratings {
			if rating.Time != timeOf(tr.edition) {
				tr.Fatalf("rating %+v is not of edition %d", rating, tr.edition)
			}
		}
	}
}

func (tr *trial) checkBatches(reader *store.Reader) {
	for batch, owed := range tr.batches {
		if isOfPlays(batch) {
			continue
		}
		_, first, err := reader.Ratings(fmt.Sprint("a", batch), "", 1)
		check(tr.T, err)
		_, second, err := reader.Ratings(fmt.Sprint("b", batch), "", 1)
		check(tr.T, err)
		if first != second || owed && !first {
			tr.Fatalf("batch %d: acknowledged %t, but its ratings are there: %t and %t", batch, owed, first, second)
		}
		tr.batches[batch] = first
	}
}

func (tr *trial) checkPlan(s *store.Store) {
	svc, err := app.New(s, app.Options{})
	check(tr.T, err)
	plan, err := svc.Plan()
	check(tr.T, err)
	snapshot, err := svc.Snapshot()
	check(tr.T, err)
	answer, err := snapshot.Recommend("1", lists.Query{})
	check(tr.T, err)
	if plan.ID != strconv.Itoa(tr.plan) || plan.Tolerance != tr.tolerance || len(answer.Items) != 3 {
		tr.Fatalf("plan %s of tolerance %v gives %+v; want plan %d of tolerance %v", plan.ID, plan.Tolerance, answer, tr.plan, tr.tolerance)
	}
}
