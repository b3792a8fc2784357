package adoptiontest

import (
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/records"
)

const noGainHeading = "When recsvc will not help"

// A walk goes through the stages, and back.
type walk struct {
	*reader
	intro, logs, plays, rerank, fill *section
	// whole is the test of all stages. The servers belong to it, since they outlast the stage that starts them.
	whole  *testing.T
	server *programtest.Server
}

func newWalk(t *testing.T) *walk {
	w := &walk{reader: newReader(t), whole: t}
	find := func(heading string) *section { return findSection(t, w.page, heading) }
	w.intro, w.logs, w.plays, w.rerank, w.fill = find("Adopting"), find("Stage 1"), find("Stage 2"), find("Stage 3"), find("Stage 4")
	return w
}

func TestTheStagesAndTheirUndoing(t *testing.T) {
	catalogtest.Program(t, "bash", "bash")
	catalogtest.Program(t, "diff", "diffutils")
	t.Parallel()
	w := newWalk(t)
	w.finish(t, &w.intro.steps)
	stages := []struct {
		name     string
		section  *section
		do, undo func(*testing.T)
	}{
		{"logs", w.logs, w.countLogs, w.undoLogs},
		{"plays", w.plays, w.evaluatePlays, w.undoPlays},
		{"rerank", w.rerank, w.serveReranking, w.undoReranking},
		{"fill", w.fill, w.fillNginx, w.undoFill},
	}
	// A stage that is skipped ends the way forward.
	for i, stage := range stages {
		skipped := false
		passed := t.Run(stage.name, func(t *testing.T) {
			defer func() { skipped = t.Skipped() }()
			stage.do(t)
		})
		if !passed {
			return
		}
		if skipped {
			stages = stages[:i]
			break
		}
	}
	for _, stage := range slices.Backward(stages) {
		if !t.Run("undo "+stage.name, stage.undo) {
			return
		}
		if left := slices.Concat(stage.section.steps, stage.section.undo); len(left) > 0 {
			t.Errorf("these steps were not taken: %v", left)
		}
	}
}

func TestNoOtherSectionHasCommands(t *testing.T) {
	for _, text := range strings.Split(readPage(t), "\n## ")[1:] {
		if strings.HasPrefix(text, "Stage ") || strings.HasPrefix(text, noGainHeading) {
			continue
		}
		for _, s := range parseSteps(text) {
			if !strings.HasPrefix(s.text, "varnishncsa -F") { // It shows a format.
				t.Errorf("no test takes the step %q", s.text)
			}
		}
	}
}

func TestALargeCacheGainsWhatThePageSays(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	check(t, os.Symlink(catalogtest.Data(t)[0], r.path("ml-latest-small")))
	s := findSection(t, r.page, noGainHeading)
	refresh := strings.TrimSpace(r.reach(t, &s.steps, "recsvc refresh"))
	site := decode[plans.Plan](t, r.run(t, refresh+" --json")).Sites[0]
	const sentence = "is %.3f, against %.3f for `blind`: a gain of %.3f."
	if want := fmt.Sprintf(sentence, site.HitRate, site.BlindHitRate, site.HitRate-site.BlindHitRate); !strings.Contains(s.text, want) {
		t.Errorf("the page should say that the hit rate %s", want)
	}
	r.finish(t, &s.steps)
}

// figure returns the number that a pattern's group finds in a command's output.
func figure(t *testing.T, output, pattern string) float64 {
	t.Helper()
	found := regexp.MustCompile("(?m)" + pattern).FindStringSubmatch(output)
	if found == nil {
		t.Fatalf("nothing matches %s in:\n%s", pattern, output)
	}
	number, err := strconv.ParseFloat(found[1], 64)
	check(t, err)
	return number
}

func (w *walk) countLogs(t *testing.T) {
	var requests, hits float64
	for line := range strings.Lines(w.read(t, "sample/access.log")) {
		if strings.Contains(line, "[31/Dec/2024:") {
			requests++
			hits += float64(strings.Count(line, " HIT\n"))
		}
	}
	days := w.through(t, &w.logs.steps, "--access-log")
	want := fmt.Sprintf(`^north +2024-12-31 +(\d+) +%.0f +%.1f%% `, requests, 100*hits/requests)
	if figure(t, days, want) == 0 {
		t.Error("the last day has no viewings")
	}
	if figure(t, w.through(t, &w.logs.steps, "forecast"), `^2025-01-01 +\d+ +north +([\d.]+)$`) == 0 {
		t.Error("no views are forecast")
	}
	if figure(t, w.through(t, &w.logs.steps, "evaluate servers"), `^regional +hashed-knapsack +\d+ +([\d.]+)%`) == 0 {
		t.Error("a planned cache would serve nothing")
	}
	w.run(t, "recsvc export --data mydata after-logs")
}

func (w *walk) undoLogs(t *testing.T) {
	w.finish(t, &w.logs.undo)
	if _, err := os.Stat(w.path("mydata")); err == nil {
		t.Error("the data folder is still there")
	}
}

func (w *walk) evaluatePlays(t *testing.T) {
	if saved := figure(t, w.through(t, &w.plays.steps, "evaluate days"), `plays_saved.*\nordered +(-?[\d.]+)%`); saved <= 0 {
		t.Errorf("the plan saves %v%% of the plays", saved)
	}
}

func (w *walk) undoPlays(t *testing.T) {
	w.finish(t, &w.plays.undo)
	w.run(t, "recsvc export --data mydata undone && diff -r after-logs undone")
}

func (w *walk) serveReranking(t *testing.T) {
	catalogtest.Program(t, "curl", "curl")
	catalogtest.Program(t, "jq", "jq")
	serve := w.reach(t, &w.rerank.steps, "recsvc serve")
	w.server = programtest.Start(w.whole, w.command(w.whole, "exec "+serve)).Server(t)

	w.through(t, &w.rerank.steps, "/rerank")
	list := decode[lists.Answer](t, w.read(t, "list.json"))
	if !slices.Equal(titlesOf(list), []string{"80", "145"}) || !list.Items[0].Cached || list.Items[1].Cached {
		t.Errorf("the cached title has not moved up: %+v", list)
	}
	if count := decode[records.PlayCount](t, w.through(t, &w.rerank.steps, "/plays")); count.Added != 1 || count.UnknownListIDs != 0 {
		t.Errorf("the play was counted as %+v", count)
	}

	w.actAsBackend(t)
	report := w.through(t, &w.rerank.steps, "recsvc impact")
	if rate := figure(t, report, `^follow rate +([\d.]+)%`); rate != 50 {
		t.Errorf("the follow rate is %v%%, but every second play followed a list", rate)
	}
	if gain := figure(t, report, `^corrected difference +hit rate +(-?[\d.]+)%`); gain <= 0 {
		t.Errorf("the hit rate gains %v%%", gain)
	}
	if !w.assumesFullCache(t) {
		t.Error("the report does not say that nothing is filled")
	}
}

func titlesOf(list lists.Answer) (ids []string) {
	for _, item := range list.Items {
		ids = append(ids, item.TitleID)
	}
	return ids
}

// rerankForAll returns each user's list from another recommender, which likes the titles in the order of their ids.
// It also counts, by arm, the lists that are not in the order of their items' scores.
func (w *walk) rerankForAll(t *testing.T) (answers []lists.Answer, reordered map[string]int) {
	const users, titles = 200, 200
	var candidates []lists.Candidate
	for title := 1; title <= titles; title++ {
		candidates = append(candidates, lists.Candidate{TitleID: strconv.Itoa(title), Score: new(1 - float64(title)/1000)})
	}
	reordered = map[string]int{}
	for user := 1; user <= users; user++ {
		list := decode[lists.Answer](t, post(t, w.api+"/rerank", lists.Reranking{UserID: strconv.Itoa(user), Candidates: candidates}))
		for i := 1; i < len(list.Items); i++ {
			if list.Items[i].Score > list.Items[i-1].Score {
				reordered[string(list.Arm)]++
				break
			}
		}
		answers = append(answers, list)
	}
	return answers, reordered
}

// actAsBackend has each user play the first items of a reranked list, and as many titles unprompted.
func (w *walk) actAsBackend(t *testing.T) {
	answers, reordered := w.rerankForAll(t)
	if reordered["treated"] == 0 || reordered["held_back"] > 0 {
		t.Errorf("the reordered lists are %v", reordered)
	}
	var plays []records.NewPlay
	for _, list := range answers {
		for i, item := range list.Items[:min(3, len(list.Items))] {
			later := time.Now().Unix() + int64(2*i+1)
			plays = append(plays,
				records.NewPlay{UserID: list.UserID, TitleID: item.TitleID, Time: &later, ListID: list.ListID, Position: new(i + 1)},
				records.NewPlay{UserID: list.UserID, TitleID: "1", Time: new(later + 1)})
		}
	}
	plays = append(plays, records.NewPlay{UserID: "42", TitleID: "2"}) // This one balances the page's own play.
	post(t, w.api+"/plays", plays)
}

func (w *walk) impact(t *testing.T) impact.Report {
	return decode[impact.Report](t, get(t, w.api+"/impact").body)
}

func (w *walk) assumesFullCache(t *testing.T) bool {
	return strings.Contains(strings.Join(w.impact(t).Notes, " "), "assume that they hold the plan")
}

func (w *walk) undoReranking(t *testing.T) {
	w.finish(t, &w.rerank.undo)
	if _, reordered := w.rerankForAll(t); len(reordered) > 0 {
		t.Errorf("lists are still reordered: %v", reordered)
	}
	if status := w.server.Interrupt(); status != 0 {
		t.Errorf("the server ended with %d", status)
	}
}

// fillState is the answer of GET /fill.
type fillState struct {
	Servers []struct {
		Planned, Confirmed struct{ Renditions int }
	}
}

func (w *walk) fillNginx(t *testing.T) {
	w.needNginx(t)
	w.endNginxWith(w.whole)
	ask := w.reach(t, &w.fill.steps, "/fill")
	await(t, "the fill", func() bool {
		servers := decode[fillState](t, w.run(t, ask)).Servers
		return len(servers) == 1 && servers[0].Planned.Renditions > 0 && servers[0].Confirmed == servers[0].Planned
	})
	await(t, "a list that shows the fill", func() bool {
		return strings.Contains(get(t, w.api+"/recommend?user=42").body, w.edge+"/manifests/")
	})
	if arms := w.impact(t).Arms; arms.Treated.Plays+arms.HeldBack.Plays > 0 {
		t.Errorf("the arms still have the plays from before the fill: %+v", arms)
	}

	manifest := w.through(t, &w.fill.steps, "/recommend")
	variants := regexp.MustCompile(`(?m)^http.*index\.m3u8$`).FindAllString(manifest, -1)
	if len(variants) == 0 {
		t.Fatalf("the manifest offers nothing:\n%s", manifest)
	}
	for _, playlist := range variants {
		w.expectHit(t, playlist)
		w.expectHit(t, strings.TrimSuffix(playlist, "index.m3u8")+"1.ts?token=viewer")
	}
	if status := get(t, w.edge+"/users").status; status != http.StatusNotFound {
		t.Errorf("the edge answers %d for a route of recsvc", status)
	}

	// nginx logs a request after it has answered.
	await(t, "the log", func() bool { return strings.Contains(w.read(t, "access.log"), "GET /users") })
	days := w.through(t, &w.fill.steps, "--access-log")
	if rate := figure(t, days, fmt.Sprintf(`^north +\S+ +1 +%d +([\d.]+)%%`, 2*len(variants))); rate != 100 {
		t.Errorf("the one viewing has a hit rate of %v%%", rate)
	}
}

func (w *walk) expectHit(t *testing.T, url string) {
	t.Helper()
	if got := get(t, url); !strings.HasPrefix(url, w.edge) || got.status != http.StatusOK || got.cacheStatus != "HIT" {
		t.Errorf("%s: got %d and %q, want a hit at the edge", url, got.status, got.cacheStatus)
	}
}

func (w *walk) undoFill(t *testing.T) {
	w.finish(t, &w.fill.undo)
	if body := get(t, w.api+"/fill").body; len(decode[fillState](t, body).Servers) > 0 {
		t.Errorf("a server is still filled: %s", body)
	}
	if body := get(t, w.api+"/recommend?user=42").body; strings.Contains(body, w.edge) {
		t.Errorf("a list still leads to the edge: %s", body)
	}
	await(t, "the end of nginx", func() bool {
		_, err := os.Stat(w.path("nginx.pid"))
		return err != nil
	})
}
