package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/store/migrations"
)

// renaming returns a made-up migration that changes the titles' name from one text to another.
// It refuses a title of any other name, so it fails if it is applied twice or out of turn.
func renaming(from, to string) migrations.Migration {
	name := func(text string) []byte { return []byte(`:"` + text + `"`) }
	return migrations.Migration{Name: from + " to " + to, Apply: func(old migrations.Records, put migrations.Put) error {
		return old(func(key, value []byte) error {
			if space(key[0]) != titleSpace {
				return put(key, value)
			}
			if !bytes.Contains(value, name(from)) {
				return errors.New("a title has another name")
			}
			return put(key, bytes.Replace(value, name(from), name(to), 1))
		})
	}}
}

var madeUp = migrations.List{renaming("1", "second"), renaming("second", "third")}

func useFormats(t *testing.T, list migrations.List) {
	before := formats
	formats = list
	t.Cleanup(func() { formats = before })
}

// format1Folder makes a cluster node's store. It returns the folder, its backup, and what
// it should hold after both made-up migrations.
func format1Folder(t *testing.T) (dir string, backup []byte, want contents) {
	useFormats(t, nil)
	dir = t.TempDir()
	s, err := Create(dir)
	check(t, err)
	importRound(t, at(s, 7), 1, 3)
	backup, want = backupOf(t, s), readStore(t, s)
	check(t, s.Close())
	for i := range want.titles {
		want.titles[i].Name = "third"
	}
	return dir, backup, want
}

func requireUpgraded(t *testing.T, dir string, want contents) {
	t.Helper()
	s, err := Open(dir)
	check(t, err)
	equal(t, "data", readStore(t, s), want)
	equal(t, "position", positionOf(t, s).Entry, 7)
	check(t, s.Close())
	requireFormat(t, dir, 3)
}

// requireFormat also requires that no draft is left.
func requireFormat(t *testing.T, dir string, want int) {
	t.Helper()
	format, err := readFormat(dir)
	check(t, err)
	equal(t, "format", format, want)
	names, err := fs.Glob(os.DirFS(dir), "*")
	check(t, err)
	equal(t, "files", names, []string{formatFile, badgerFolder})
}

func TestOpenUpgradesOnce(t *testing.T) {
	dir, _, want := format1Folder(t)
	useFormats(t, madeUp)
	requireUpgraded(t, dir, want)
	requireUpgraded(t, dir, want)
}

func TestOldBackupIsUpgraded(t *testing.T) {
	_, backup, want := format1Folder(t)
	useFormats(t, madeUp)
	twin, replaced := restored(t, backup), newStore(t)
	equal(t, "restored data", readStore(t, twin), want)
	check(t, replaced.Replace(t.Context(), bytes.NewReader(backup)))
	equal(t, "replaced data", readStore(t, replaced), want)
	equal(t, "data from a backup of the new format", readStore(t, restored(t, backupOf(t, twin))), want)
	isError(t, Restore(t.Context(), t.TempDir(), bytes.NewReader(backup[:len(backup)-1])), errBackupCut)
}

func TestFailedUpgradeKeepsTheOldFormat(t *testing.T) {
	dir, backup, _ := format1Folder(t)
	useFormats(t, migrations.List{madeUp[0], renaming("wrong", "third")})
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), `migration "wrong to third"`) {
		t.Fatalf("got error %v, want one that names the migration", err)
	}
	useFormats(t, nil)
	requireFormat(t, dir, 1)
	s, err := Open(dir)
	check(t, err)
	equal(t, "data", backupOf(t, s), backup)
	check(t, s.Close())
}

const upgradeFolderVariable, upgradeKillVariable = "RECSVC_TEST_UPGRADE_FOLDER", "RECSVC_TEST_UPGRADE_KILL"

// upgradeUntilKilled begins an upgrade, and kills its own process at a point:
// after a number of steps, or in the middle of the copy.
func upgradeUntilKilled(t *testing.T, dir, point string) {
	kill := func() {
		check(t, syscall.Kill(os.Getpid(), syscall.SIGKILL))
		select {}
	}
	formats = madeUp
	if point == "copy" { // This is also a draft of a format before the last.
		formats = migrations.List{{Apply: func(old migrations.Records, put migrations.Put) error {
			check(t, old(put))
			kill()
			return nil
		}}}
	}
	for i, step := range (upgrade{dir, 1, freeSpace}).steps() {
		check(t, step())
		if strconv.Itoa(i+1) == point {
			kill()
		}
	}
	t.Fatalf("there is no point %q", point)
}

func TestKilledUpgrade(t *testing.T) {
	if dir := os.Getenv(upgradeFolderVariable); dir != "" {
		upgradeUntilKilled(t, dir, os.Getenv(upgradeKillVariable))
	}
	for _, c := range []struct {
		name, point string
		// removed stands for a kill within the last step, which deletes the old database.
		removed string
	}{
		{"in the copy", "copy", ""},
		{"after the copy", "3", ""},
		{"after the change of format", "4", ""},
		{"with a part of the old database deleted", "4", "badger/MANIFEST"},
		{"with the old database deleted", "4", "badger"},
		{"at the end", "5", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir, _, want := format1Folder(t)
			process := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestKilledUpgrade$")
			process.Env = append(os.Environ(), upgradeFolderVariable+"="+dir, upgradeKillVariable+"="+c.point)
			if output, err := process.CombinedOutput(); err == nil || err.Error() != "signal: killed" {
				t.Fatalf("the upgrade was not killed: %v: %s", err, output)
			}
			if c.removed != "" {
				check(t, os.RemoveAll(filepath.Join(dir, c.removed)))
			}
			useFormats(t, madeUp)
			requireUpgraded(t, dir, want)
		})
	}
}
