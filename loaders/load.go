package loaders

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"
)

// Options adjusts a load. The zero value is ready to use.
type Options struct {
	// Progress, if set, is told how many of the bytes on disk have been read.
	Progress func(done, total int64)
	// MaxUnpackedBytes is the most that one archive may unpack to. If it is 0,
	// the limit is 200 times the archive's size, up to 16 GiB. Archives that
	// unpack to more than that may still take 256 MiB between them.
	MaxUnpackedBytes int64
	// SkipBadRow, if set, receives each bad row, and the load goes on unless it
	// returns an error. A bad header, encoding or archive still ends the load.
	SkipBadRow func(BadRow) error
	// Permit, if set, is asked before each file is read, with its [File.Kind]. An error ends the load.
	Permit func(kind string) error

	// Columns maps our name of a column to the name that the files give it, as
	// in {"movieId": "anime_id"}. A file that lacks that name is read as usual.
	// A column that is mapped to "-" is ignored.
	Columns map[string]string
	// Header names, in order, the columns of the tables that have no header.
	Header []string
	// RatingScale, if set, is the scale of every file of ratings.
	RatingScale RatingScale
	// UsualScale is the scale of earlier loads. Unless RatingScale is set, a file
	// whose ratings fit it is read on it, unless a thousand of them look otherwise,
	// which is an error. If it is empty, the load's first file of ratings sets it.
	UsualScale RatingScale
	// DateOrder, if set, is the order of every date such as 7/9/2024.
	DateOrder DateOrder
}

// Summary says what a load read and what it left alone.
type Summary struct {
	Files   []File `json:"files"`
	Skipped []Skip `json:"skipped"`
}

// File is a file that was read. One in an archive has a path such as "ml.zip/ml/ratings.csv".
type File struct {
	Path string `json:"path"`
	// Kind is "titles", "renditions", "users", "ratings", "plays", "views", "traffic", "sites" or "scores".
	Kind string `json:"kind"`
	Rows int64  `json:"rows"`
	// Rejected counts the bad rows that were skipped. They are not among Rows.
	Rejected int64 `json:"rejected,omitempty"`
	// Notes tell the user of ignored columns, and of whatever was inferred or assumed.
	Notes []string `json:"notes,omitempty"`
	// RatingScale is the scale on which a file of ratings was read.
	RatingScale RatingScale `json:"rating_scale,omitempty"`
	// DateOrder is the order in which the file's dates such as 7/9/2024 were read, if it has any.
	DateOrder DateOrder `json:"date_order,omitempty"`
	// Columns lists those of our columns that the file has.
	Columns []Origin `json:"columns,omitempty"`
}

// Skip is a file or folder that was not read.
type Skip struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
}

// Load reads files, folders and archives into sink: the paths in the order
// given, and folders and zip archives in the order of their files' names.
//
// Unknown files in folders and archives are skipped. It is an error if a path
// leads to no known file, or if there are no rows at all. A bad row fails the
// load with an error that lists the file's first few, one line each.
// The sink has by then received the rows before it, so a caller that wants all
// or nothing must stage what it receives.
func Load(ctx context.Context, paths []string, sink Sink, opts Options) (Summary, error) {
	l := &loader{ctx: ctx, sink: sink, opts: opts, summary: Summary{Files: []File{}, Skipped: []Skip{}}}
	err := l.load(paths)
	return l.summary, err
}

// loader is the state of one call of Load.
type loader struct {
	ctx         context.Context
	sink        Sink
	opts        Options
	summary     Summary
	known       int   // files of a known kind so far, whether read or not
	done, total int64 // bytes on disk
	members     int   // entries of archives so far
	// overdrawn is what has been unpacked from the archives that went past their ratio.
	overdrawn int64
	// rehearsing is set for a loader that only unpacks; see [loader.rehearse].
	rehearsing bool

	horizon    time.Time // a day after the load began, which allows for time zones and wrong clocks
	recent     sameSecond
	mapped     []string // the keys of [Options.Columns] that some file had
	hasCatalog bool     // a catalog with names and genres has been read
	paths      []string
}

func (l *loader) load(paths []string) error {
	if err := l.opts.Check(); err != nil {
		return err
	}
	l.paths = paths
	l.horizon = time.Now().Add(24 * time.Hour)
	listings := make([][]entry, len(paths))
	for i, path := range paths {
		var err error
		if listings[i], err = list(path); err != nil {
			return err
		}
		for _, e := range listings[i] {
			l.total += e.size
		}
	}
	l.advance(0)
	for i, listing := range listings {
		known, skipped := l.known, len(l.summary.Skipped)
		for _, e := range listing {
			if err := l.readEntry(e); err != nil {
				return err
			}
		}
		if l.known == known {
			return nothingKnown(paths[i], l.summary.Skipped[skipped:])
		}
	}
	if !slices.ContainsFunc(l.summary.Files, func(f File) bool { return f.Rows > 0 || f.Kind == sitesKind }) {
		return l.noRows(paths)
	}
	l.noteUnusedMappings()
	return nil
}

func (l *loader) noRows(paths []string) error {
	cause := "there are no rows of a kind that is needed here"
	if slices.ContainsFunc(l.summary.Files, func(f File) bool { return f.Rejected > 0 }) {
		cause = "every row is bad"
	}
	for _, file := range l.summary.Files {
		if i := slices.IndexFunc(file.Notes, func(note string) bool { return strings.HasPrefix(note, leftOutNote) }); i >= 0 {
			cause = file.Notes[i]
		}
	}
	return fmt.Errorf("%s: nothing to read: %s", strings.Join(paths, ", "), cause)
}

func nothingKnown(path string, skipped []Skip) error {
	switch {
	case len(skipped) == 0:
		return fmt.Errorf("%s: nothing to read: it holds no files", path)
	case skipped[0].Path == path:
		return fmt.Errorf("%s: %s", path, skipped[0].Reason)
	}
	return fmt.Errorf("%s: nothing to read: expected files such as %s, but skipped all %d (%s: %s)",
		path, usualNames(), len(skipped), skipped[0].Path, skipped[0].Reason)
}

func (l *loader) readEntry(e entry) error {
	if e.skip != "" {
		l.skip(e.path, e.skip)
		return nil
	}
	file, err := os.Open(e.path)
	if err != nil {
		return at(e.path, err)
	}
	defer func() { _ = file.Close() }() // It was only read.

	if err := l.rehearse(e, file); err != nil {
		return err
	}
	disk, quota := &diskFile{loader: l, file: file, size: e.size}, l.quotaFor(e.size)
	err = l.read(source{path: e.path, name: baseName(e.path), data: disk, disk: disk, quota: quota})
	if e.size > 0 && quota.used > unpackRatio*e.size {
		l.overdrawn += quota.used
	}
	if err == nil {
		disk.count(e.size)
	}
	return err
}

func (l *loader) skip(path, reason string) {
	l.summary.Skipped = append(l.summary.Skipped, Skip{Path: path, Reason: reason})
}

func (l *loader) advance(bytes int64) {
	l.done += bytes
	if l.opts.Progress != nil {
		l.opts.Progress(l.done, l.total)
	}
}

// readText reads a source that is no archive, if its name or its header is known.
func (l *loader) readText(src source, data *bufio.Reader) error {
	in := l.newInput(src, data)
	defer in.close()
	if in.layout == &playsCSV && !playsCSV.wanted(l.sink) {
		in.layout = nil // Its header may still show a kind that is wanted.
	}
	if in.layout == nil || in.layout.wanted(l.sink) || in.layout == &ratingsCSV && playsCSV.wanted(l.sink) {
		err := in.open(src, data)
		if closer, ok := in.table.(io.Closer); ok {
			defer func() { _ = closer.Close() }() // It was only read.
		}
		if unknown, ok := errors.AsType[unknownError](err); ok {
			l.skip(src.path, string(unknown))
			return nil
		} else if err != nil {
			return at(src.path, err)
		}
	}
	if l.isSideTable(src, in) {
		l.skip(src.path, "it has no column "+in.header.lacks()+", and a catalog that has was read; to read it too, import it alone")
		return nil
	}
	l.known++
	if !in.layout.wanted(l.sink) {
		l.skip(src.path, in.layout.kind+" are not needed here")
		return nil
	}
	if l.opts.Permit != nil {
		if err := l.opts.Permit(in.layout.kind); err != nil {
			return at(src.path, err)
		}
	}
	if err := in.layout.read(in); err != nil {
		return err
	}
	l.record(in)
	return nil
}

func (l *loader) newInput(src source, data *bufio.Reader) *input {
	return &input{
		ctx:     l.ctx,
		opts:    l.opts,
		path:    src.path,
		sink:    l.sink,
		layout:  layoutNamed(src.name),
		text:    newText(data),
		skipBad: l.opts.SkipBadRow,
		recent:  &l.recent,
		row: row{
			horizon: l.horizon,
			scale:   newScaleSurvey(l.opts.RatingScale, l.opts.UsualScale),
			dates:   dateSurvey{given: l.opts.DateOrder},
		},
	}
}

// isSideTable reports a file such as posters.csv, which lies in a folder beside
// a whole catalog and would replace its titles with poorer ones.
func (l *loader) isSideTable(src source, in *input) bool {
	return l.hasCatalog && len(in.header.missing) > 0 && layoutNamed(src.name) == nil && !slices.Contains(l.paths, src.path)
}

// record adds a file that has been read to the summary, and keeps what it says of later files.
func (l *loader) record(in *input) {
	notes := slices.Concat(in.header.notes(), in.notes, in.row.dates.notes(), in.row.genreSurvey.notes())
	if in.text.legacy {
		notes = append(notes, "not UTF-8, so read as Windows-1252")
	}
	file := File{Path: in.path, Kind: in.layout.kind, Rows: in.rows, Rejected: in.rejected, Notes: notes}
	if in.rows > 0 {
		file.RatingScale = in.scale
	}
	in.describe(&file)
	l.summary.Files = append(l.summary.Files, file)
	l.opts.UsualScale = cmp.Or(l.opts.UsualScale, file.RatingScale)
	l.mapped = append(l.mapped, in.header.mapped...)
	l.hasCatalog = l.hasCatalog || file.Kind == moviesCSV.kind && len(in.header.missing) == 0
}

// diskFile reports the progress of reads, and ends them once the load is cancelled.
type diskFile struct {
	loader        *loader
	file          *os.File
	size, counted int64
}

func (d *diskFile) Read(p []byte) (int, error) {
	if err := d.loader.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := d.file.Read(p)
	d.count(int64(n))
	return n, err
}

func (d *diskFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := d.file.ReadAt(p, offset)
	d.count(int64(n))
	return n, err
}

// count stops at the file's size, since parts of a zip archive are read twice.
func (d *diskFile) count(bytes int64) {
	if bytes = min(bytes, d.size-d.counted); bytes > 0 {
		d.counted += bytes
		d.loader.advance(bytes)
	}
}
