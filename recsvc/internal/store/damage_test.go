package store

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/profiles"
)

var damages = flag.Int("damages", 60, "how many times TestDamagedFiles damages a store")

// A sparseFile is a file's bytes without the zeros that end it.
type sparseFile struct {
	data []byte
	size int64
}

// A folderImage holds a data folder's files by their paths.
type folderImage map[string]sparseFile

func imageOf(t *testing.T, dir string) folderImage {
	paths, err := filepath.Glob(filepath.Join(dir, badgerFolder, "*"))
	check(t, err)
	image := folderImage{}
	for _, path := range append(paths, filepath.Join(dir, formatFile)) {
		name := strings.TrimPrefix(path, dir+"/")
		file, err := os.Open(path)
		if errors.Is(err, os.ErrNotExist) {
			continue
		}
		check(t, err)
		const mostUsedBytes = 4 << 20 // The tests write less than this to any file.
		data, err := io.ReadAll(io.LimitReader(file, mostUsedBytes))
		check(t, err)
		size, err := file.Seek(0, io.SeekEnd)
		check(t, errors.Join(err, file.Close()))
		image[name] = sparseFile{data: bytes.TrimRight(data, "\x00"), size: size}
	}
	return image
}

func (image folderImage) write(t *testing.T) string {
	dir := t.TempDir()
	for name, file := range image {
		writeFiles(t, dir, map[string]string{name: string(file.data)})
		check(t, os.Truncate(filepath.Join(dir, name), file.size))
	}
	return dir
}

func (image folderImage) sums() map[string]string {
	sums := map[string]string{}
	for name, file := range image {
		sums[name] = fmt.Sprint(file.size, crc32.ChecksumIEEE(bytes.TrimRight(file.data, "\x00")))
	}
	return sums
}

// largest returns the name of the fullest file of a kind.
func (image folderImage) largest(extension string) (largest string) {
	for name, file := range image {
		if strings.HasSuffix(name, extension) && len(file.data) > len(image[largest].data) {
			largest = name
		}
	}
	return largest
}

func (image folderImage) withFlippedBit(name string, bit int) folderImage {
	changed := maps.Clone(image)
	data := append(bytes.Clone(image[name].data), 0)[:max(len(image[name].data), bit/8+1)]
	data[bit/8] ^= 1 << (bit % 8)
	changed[name] = sparseFile{data: data, size: max(image[name].size, int64(len(data)))}
	return changed
}

func (image folderImage) withCut(name string, size int) folderImage {
	changed := maps.Clone(image)
	changed[name] = sparseFile{data: image[name].data[:min(size, len(image[name].data))], size: int64(size)}
	return changed
}

func (image folderImage) without(prefix string) folderImage {
	changed := maps.Clone(image)
	maps.DeleteFunc(changed, func(name string, _ sparseFile) bool { return strings.HasPrefix(name, prefix) })
	return changed
}

func wholeBackup(t *testing.T, s *Store) []byte {
	var backup bytes.Buffer
	check(t, s.Backup(t.Context(), &backup))
	return backup.Bytes()
}

// storeToDamage makes a store with several tables, a value log and live writes. It returns
// the files as a kill leaves them and as closing does, and a backup of the data.
func storeToDamage(t *testing.T) (killed, closed folderImage, backup []byte) {
	dir := t.TempDir()
	s, err := Create(dir)
	check(t, err)
	im := stageRound(t, s, 1, 5)
	for title := range 100_000 {
		check(t, im.Rating(profiles.Rating{UserID: "keen", TitleID: strconv.Itoa(title), Value: 4, Time: 1e9}))
	}
	for _, p := range dailyPlays("keen", 0, 2*mostPagePlays) {
		check(t, im.Play(p))
	}
	_, err = im.Commit(t.Context())
	check(t, err)
	for round := range 2 {
		check(t, s.Close())
		s, err = Open(dir)
		check(t, err)
		for user := range 20 {
			_, err := s.Apply(t.Context(), Change{PutUser: &profiles.User{ID: fmt.Sprint("live", round, user)}})
			check(t, err)
		}
	}
	applyAsJSON(t, s, Change{AddPlays: dailyPlays("keen", 2*mostPagePlays, 3)})
	_, err = s.Apply(t.Context(), Change{DeleteUser: "1"})
	check(t, err)
	backup = wholeBackup(t, s)
	killed = imageOf(t, dir)
	check(t, s.Close())
	return killed, imageOf(t, dir), backup
}

// openImage fails the test unless the store holds what the backup does, or is refused and left as it was.
func openImage(t *testing.T, image folderImage, backup []byte) (refusal error) {
	dir := image.write(t)
	_, checkErr := CheckFolder(t.Context(), dir)
	s, err := Create(dir)
	equal(t, "the check agrees", checkErr == nil, err == nil)
	if err != nil {
		equal(t, "files", imageOf(t, dir).sums(), image.sums())
		return err
	}
	defer func() { check(t, s.Close()) }()
	equal(t, "the data is right", bytes.Equal(wholeBackup(t, s), backup), true)
	for name := range image {
		if filepath.Ext(name) == ".sst" {
			_, err := os.Stat(filepath.Join(dir, name))
			check(t, err)
		}
	}
	return nil
}

func TestDamagedFiles(t *testing.T) {
	killed, closed, backup := storeToDamage(t)
	refused := 0
	for run := range *damages {
		random := rand.New(rand.NewPCG(1, uint64(run)))
		image := []folderImage{killed, closed}[run%2]
		names := slices.Sorted(maps.Keys(image))
		name := names[run/6%len(names)]
		used := max(len(image[name].data), 1)
		switch run / 2 % 3 {
		case 0:
			image = image.withFlippedBit(name, random.IntN(8*used))
		case 1:
			image = image.withCut(name, random.IntN(used))
		default:
			image = image.without(name)
		}
		t.Run(fmt.Sprint(run, " ", filepath.Base(name)), func(t *testing.T) {
			err := openImage(t, image, backup)
			if err == nil {
				return
			}
			refused++
			named := strings.Replace(err.Error(), "*.mem", filepath.Base(name), 1)
			if name != formatFile && (!errors.Is(err, ErrDamaged) || !strings.Contains(named, name)) {
				t.Errorf("got %v, want damage to %s", err, name)
			}
		})
	}
	t.Logf("%d of %d were refused, and the others gave the right data", refused, *damages)
}

func TestDamageThatBadgerWouldClearAway(t *testing.T) {
	killed, closed, backup := storeToDamage(t)
	const manifest = "badger/MANIFEST"
	log, table, values := killed.largest(".mem"), closed.largest(".sst"), closed.largest(".vlog")
	unnoted := killed.without("badger/" + acknowledgedFile) // as an earlier release leaves it
	lastBit := 8*len(killed[log].data) - 1
	for name, c := range map[string]struct {
		image folderImage
		file  string
	}{
		"no database":              {image: closed.without(badgerFolder), file: "badger/"},
		"no FORMAT":                {image: closed.without(formatFile), file: formatFile},
		"no MANIFEST":              {image: closed.without(manifest), file: manifest},
		"MANIFEST lacks a byte":    {image: closed.withCut(manifest, int(closed[manifest].size)-1), file: manifest},
		"MANIFEST lacks the table": {image: closed.withCut(manifest, int(killed[manifest].size)), file: manifest},
		"empty table":              {image: closed.withCut(table, 0), file: table},
		"changed table":            {image: closed.withFlippedBit(table, 999), file: table},
		"no value log":             {image: closed.without(values), file: values},
		"early write changed":      {image: unnoted.withFlippedBit(log, 999), file: log},
		"last write changed":       {image: killed.withFlippedBit(log, lastBit), file: log},
	} {
		t.Run(name, func(t *testing.T) {
			damage, _ := errors.AsType[DamageError](openImage(t, c.image, backup))
			equal(t, "file", damage.File, c.file)
		})
	}
	t.Run("a torn write that was not acknowledged is ordinary", func(t *testing.T) {
		s, err := Open(unnoted.withFlippedBit(log, lastBit).write(t))
		check(t, err)
		check(t, s.Close())
	})
}

func TestDamageToAnOpenStore(t *testing.T) {
	_, closed, _ := storeToDamage(t)
	for _, name := range []string{closed.largest(".sst"), closed.largest(".vlog")} {
		dir := closed.write(t)
		s, err := Open(dir)
		check(t, err)
		var log, backup bytes.Buffer
		s.LogTo(slog.New(slog.NewTextHandler(&log, nil)))
		file, err := os.OpenFile(filepath.Join(dir, name), os.O_WRONLY, 0)
		check(t, err)
		_, err = file.WriteAt([]byte{^closed[name].data[200]}, 200)
		check(t, errors.Join(err, file.Close()))
		before := imageOf(t, dir).sums()

		if filepath.Ext(name) == ".vlog" {
			reader := s.NewReader()
			_, err := reader.CountRatings("keen")
			reader.Close()
			isError(t, err, ErrDamaged)
			equal(t, "Badger's error is logged", strings.Contains(log.String(), "Unable to read"), true)
		}
		isError(t, s.Backup(t.Context(), &backup), ErrDamaged)
		equal(t, "bytes backed up", backup.Len(), 0)
		isError(t, s.Compact(t.Context()), ErrDamaged)
		_, err = s.Apply(t.Context(), Change{DeleteUser: "2"})
		isError(t, err, ErrDamaged)
		equal(t, "the log names the file", strings.Contains(log.String(), name), true)
		check(t, s.Close())
		equal(t, "files", imageOf(t, dir).sums(), before)
		check(t, s.db.Close())
	}
}

func TestBusyStoreIsNotTakenForDamaged(t *testing.T) {
	s := newStore(t)
	finished := make(chan error, 1)
	go func() {
		var err error
		for round := 0; round < 6 && err == nil; round++ {
			// Each record goes to a value log, and leaves a dead one there.
			_, err = s.Apply(t.Context(), Change{PutUser: &profiles.User{ID: "1", Sites: []string{strings.Repeat("x", 2<<20+round)}}})
			if round%3 == 2 {
				err = errors.Join(err, s.Compact(t.Context()))
			}
		}
		finished <- err
	}()
	for len(finished) == 0 {
		check(t, s.Verify(t.Context()))
	}
	check(t, <-finished)
}
