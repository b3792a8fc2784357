package ingest

import (
	"cmp"
	"compress/gzip"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const batchRecords = 8192

// A batch is some records of an import. Packed, an import is batches in gob, in gzip.
type batch struct {
	// Ratings and Views come by the million, and gob is quicker than JSON. Add no field
	// without a new format: an older node's gob would drop it in silence.
	Ratings []profiles.Rating
	Views   []catalog.Views
	// Others are the records of every other kind, from [store.PackingSink]. They are
	// in JSON, since gob cannot tell a pointer to 0 from none. Plays are among them,
	// in blocks, so that a node that does not know plays refuses the import.
	Others [][]byte
}

// Pack reads files as [Files] does, and writes their records for [Unpack]. So files are
// read and checked once, however many stores import them. The result has no Changes.
//
// It also stages the records for s, and drops them. An import that is too large for memory
// then ends one process, where it would end every one that unpacks it, at every start.
func Pack(ctx context.Context, s *store.Store, w io.Writer, paths []string, opts loaders.Options) (Result, error) {
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // The level is valid.
	p := packer{out: gob.NewEncoder(zipped), trial: s.NewImport()}
	sink := store.PackingSink(func(text []byte) error {
		p.Others = append(p.Others, text)
		return p.flush(batchRecords)
	})
	sink.Rating = func(r profiles.Rating) error {
		p.Ratings = append(p.Ratings, r)
		return p.flush(batchRecords)
	}
	sink.Play = func(play profiles.Play) error {
		p.plays.Add(play)
		return p.flush(batchRecords)
	}
	sink.Views = func(v catalog.Views) error {
		p.Views = append(p.Views, v)
		return p.flush(batchRecords)
	}
	result, err := read(ctx, s, paths, sink, opts)
	if err != nil && (p.failure == nil || errors.Is(p.failure, errRepetitive)) {
		return result, err
	}
	if result.NewScale != "" {
		record, err := store.PackScale(result.NewScale)
		if err != nil {
			return result, err
		}
		p.Others = append(p.Others, record)
	}
	return result, BlameFiles(cmp.Or(p.failure, p.flush(1), zipped.Close()))
}

type packer struct {
	batch
	plays   store.PlayBlock
	out     *gob.Encoder
	trial   *store.Import
	failure error // of the writer, as against the files
}

// flush writes the batch if it has at least so many records.
func (p *packer) flush(least int) error {
	if len(p.Ratings)+len(p.Views)+len(p.Others)+p.plays.Len() >= least {
		p.failure = cmp.Or(p.takePlays(), p.stage(p.trial), p.checkRepeats(), p.out.Encode(p.batch))
		p.batch = batch{p.Ratings[:0], p.Views[:0], p.Others[:0]}
	}
	return p.failure
}

func (p *packer) takePlays() error {
	if p.plays.Len() == 0 {
		return nil
	}
	block, err := p.plays.Take()
	p.Others = append(p.Others, block)
	return err
}

var errRepetitive = refusal.TooLarge("over 4 million ratings or plays, and over nine in ten, repeat earlier ones, which is the limit in a cluster; remove the repeats")

// checkRepeats keeps a small file from making every node, new ones too, read the same rows by the million.
func (p *packer) checkRepeats() error {
	const mostRepeats = 4_000_000
	tooMany := func(repeated, all int) bool { return repeated > mostRepeats && repeated > all/10*9 }
	if tooMany(p.trial.RepeatedRatings()) || tooMany(p.trial.RepeatedPlays()) {
		return errRepetitive
	}
	return nil
}

// Unpack imports what [Pack] wrote. If it fails, the store stays as it was.
func Unpack(ctx context.Context, s *store.Store, packed io.Reader) (changes store.Changes, userIDs []string, err error) {
	unzipped, err := gzip.NewReader(packed)
	staged, in := s.NewImport(), gob.NewDecoder(unzipped)
	for err == nil {
		var b batch
		if err = in.Decode(&b); errors.Is(err, io.EOF) {
			changes, err = staged.Commit(ctx)
			return changes, staged.UserIDs(), err
		} else if err == nil {
			err = cmp.Or(b.stage(staged), ctx.Err())
		}
	}
	return store.Changes{}, nil, fmt.Errorf("reading the import: %w", err)
}

func (b batch) stage(into *store.Import) (err error) {
	for i := 0; i < len(b.Ratings) && err == nil; i++ {
		err = into.Rating(b.Ratings[i])
	}
	for i := 0; i < len(b.Views) && err == nil; i++ {
		err = into.Views(b.Views[i])
	}
	for i := 0; i < len(b.Others) && err == nil; i++ {
		err = into.Unpack(b.Others[i])
	}
	return err
}
