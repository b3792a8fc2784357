package store

import (
	"bufio"
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"sync/atomic"
	"testing"
	"time"
)

var kills = flag.Int("kills", 8, "how often TestKilledWriter kills")

// cancelledWhen is a context that is cancelled while its condition holds.
type cancelledWhen struct {
	context.Context
	condition func() bool
}

func (c cancelledWhen) Err() error {
	if c.condition() {
		return context.Canceled
	}
	return nil
}

func TestCancelledImport(t *testing.T) {
	const users = 50
	s := newStore(t)
	importRound(t, s, 1, 2)
	cancelWhen := func(condition func() bool) {
		_, err := stageRound(t, s, 2, users).Commit(cancelledWhen{t.Context(), condition})
		isError(t, err, context.Canceled)
		equal(t, "round", roundOf(t, readStore(t, s), 2), 1)
	}
	for patience := int64(0); patience < roundTitles+users; patience += 40 {
		var asked atomic.Int64
		cancelWhen(func() bool { return asked.Add(1) > patience })
	}
	// The last moment is when all is written but the head.
	cancelWhen(func() bool { return strayKeys(s) > 0 })
	equal(t, "keys were left behind", strayKeys(s) > 0, true)

	// The next import fills the same generations, and must inherit nothing.
	importRound(t, s, 3, 2)
	equal(t, "round", roundOf(t, readStore(t, s), 2), 3)
	equal(t, "stray keys", strayKeys(s), 0)
}

const (
	writerFolderVariable = "RECSVC_TEST_WRITER_FOLDER"
	writerUsers          = 700
)

func planOfRound(round int) []byte { return bytes.Repeat([]byte{byte(round)}, 3<<20) }

// writeUntilKilled imports and plans round after round, and prints the number
// of each that the store has acknowledged.
func writeUntilKilled(t *testing.T, dir string) {
	var round int
	_, err := fmt.Scan(&round)
	check(t, err)
	for {
		s, err := Create(dir)
		check(t, err)
		for range 2 {
			round++
			importRound(t, s, round, writerUsers)
			_, err = s.AddPlan(t.Context(), map[string][]byte{"round": []byte(strconv.Itoa(round)), "model": planOfRound(round)}, nil)
			check(t, err)
			fmt.Println(round)
		}
		check(t, s.Close())
	}
}

// killWriter returns the last round acknowledged by a writer that starts after round.
func killWriter(t *testing.T, dir string, round int, delay time.Duration) int {
	writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestKilledWriter$")
	writer.Env = append(os.Environ(), writerFolderVariable+"="+dir)
	writer.Stdin, writer.Stderr = bytes.NewBufferString(strconv.Itoa(round)), os.Stderr
	output, err := writer.StdoutPipe()
	check(t, err)
	check(t, writer.Start())
	kill := func() { time.AfterFunc(delay, func() { _ = writer.Process.Kill() }) }
	if round > 0 {
		kill()
	}
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if round, err = strconv.Atoi(lines.Text()); err != nil {
			t.Fatalf("the writer said: %s", lines.Text())
		} else if round == 1 {
			kill()
		}
	}
	if err := writer.Wait(); writer.ProcessState.Exited() {
		t.Fatalf("the writer ended by itself: %v", err)
	}
	return round
}

func TestKilledWriter(t *testing.T) {
	if dir := os.Getenv(writerFolderVariable); dir != "" {
		writeUntilKilled(t, dir)
	}
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	acknowledged, imported := 0, 0
	for range *kills {
		if last := killWriter(t, dir, imported, time.Duration(random.IntN(400))*time.Millisecond); last > imported {
			acknowledged = last
		}
		s, err := Open(dir)
		check(t, err)
		reader := s.NewReader()
		imported = roundOf(t, readAll(t, reader), writerUsers)
		id, err := reader.CurrentPlan()
		check(t, err)
		mark, err := reader.PlanPart(id, "round")
		check(t, err)
		planned, err := strconv.Atoi(string(mark))
		check(t, err)
		model, err := reader.PlanPart(id, "model")
		check(t, err)
		equal(t, "the plan is whole", bytes.Equal(model, planOfRound(planned)), true)
		if imported < acknowledged || planned < acknowledged {
			t.Fatalf("round %d was acknowledged, but the store has import %d and plan %d", acknowledged, imported, planned)
		}
		reader.Close()
		check(t, s.Close())
	}
}
