package fill

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// A survey is the probe of one title. It asks for each file once, however many variants have it.
type survey struct {
	*prober
	// opened has the manifests, and the title's plain files. It and sizes are keyed by [fileKey].
	opened    map[string]answer
	sizes     map[string]int64
	estimated bool
}

// fileKey is the same for all addresses that are one file on the server.
func fileKey(r manifest.Resource) string { return r.URL.RequestURI() }

func (p *prober) probe(ctx context.Context, subject Subject) Finding {
	s := survey{prober: p, opened: map[string]answer{}, sizes: map[string]int64{}}
	renditions, err := s.renditionsOf(ctx, subject)
	if err != nil {
		return Finding{Err: err}
	}
	return Finding{Renditions: renditions, Estimated: s.estimated}
}

func (s *survey) renditionsOf(ctx context.Context, subject Subject) ([]catalog.Rendition, error) {
	sources := make([]source, len(subject.URLs))
	for i, text := range subject.URLs {
		var err error
		if sources[i], err = s.readSource(ctx, text, subject.Renditions); err != nil {
			return nil, err
		}
	}
	variants := mergeLadders(sources)
	var common map[string]bool
	for i, variant := range variants {
		files, err := s.filesOf(ctx, variant)
		if err != nil {
			return nil, err
		}
		variants[i].Size = s.total(files)
		if i == 0 {
			common = files
		}
		maps.DeleteFunc(common, func(key string, _ bool) bool { return !files[key] })
	}
	// A lone variant has all its files in common with itself, and shares nothing.
	shared := s.total(common)
	if !slices.ContainsFunc(variants, func(v catalog.Rendition) bool { return v.Size == shared }) {
		for i := range variants {
			variants[i].Shared = shared
		}
	}
	title := subject.Title
	title.Renditions = variants
	return variants, title.Check()
}

func (s *survey) total(files map[string]bool) (bytes int64) {
	for key := range files {
		bytes += s.sizes[key]
	}
	return bytes
}

// readSource reads the ladder at one of a title's urls. A plain file or a media
// playlist states none, and stays with the stored renditions that name it.
func (s *survey) readSource(ctx context.Context, text string, stored []catalog.Rendition) (source, error) {
	address, err := s.edge.resolve(text)
	if err != nil {
		return source{}, err
	}
	top, found := manifest.Resource{URL: address}, source{url: text}
	got, err := s.open(ctx, top)
	if err == nil && got.manifest {
		found.Ladder, err = manifest.ReadLadder(got.address, got.body)
	}
	if err != nil {
		return source{}, failureAt(top, err)
	}
	if len(found.Variants) > 0 {
		return found, nil
	}
	for _, r := range stored {
		if slices.Contains(r.URLs, text) {
			found.namedBy = append(found.namedBy, catalog.Rendition{Resolution: r.Resolution, Bitrate: r.Bitrate, Codec: r.Codec})
		}
	}
	if len(found.namedBy) == 0 {
		return source{}, failureAt(top, errors.New("it states no resolution; give the address of a master playlist, or import a rendition with this url"))
	}
	return found, nil
}

func (s *survey) open(ctx context.Context, r manifest.Resource) (answer, error) {
	// An address on another host must not pass for the server's file of that path.
	if _, err := s.edge.route(r.URL); err != nil {
		return answer{}, err
	}
	if got, known := s.opened[fileKey(r)]; known {
		return got, nil
	}
	got, err := s.fetchIfManifest(ctx, r)
	if err != nil {
		return answer{}, err
	}
	s.opened[fileKey(r)] = got
	if got.manifest {
		s.sizes[fileKey(r)] = got.size
	}
	return got, nil
}

// A walk gathers the files that a fill of one variant stores.
type walk struct {
	*survey
	// player expands the manifests, so that the choice of files and the limits are the fill's.
	player player
	files  map[string]bool
	// media are the files other than manifests, in their order.
	media []manifest.Resource
}

// filesOf returns the keys of a variant's files, and has them measured.
func (s *survey) filesOf(ctx context.Context, variant catalog.Rendition) (map[string]bool, error) {
	w := walk{survey: s, player: player{edge: s.edge, variants: []catalog.Rendition{variant}}, files: map[string]bool{}}
	for _, text := range variant.URLs {
		address, err := s.edge.resolve(text)
		if err != nil {
			return nil, err
		}
		if err := w.visit(ctx, manifest.Resource{URL: address}, 0); err != nil {
			return nil, err
		}
	}
	if s.sample == 0 {
		return w.files, s.measure(ctx, w.media)
	}
	for _, stream := range splitStreams(w.media) {
		if err := s.estimate(ctx, stream); err != nil {
			return nil, err
		}
	}
	return w.files, nil
}

func (w *walk) visit(ctx context.Context, r manifest.Resource, depth int) error {
	if _, err := w.edge.route(r.URL); err != nil {
		return failureAt(r, err)
	}
	if w.files[fileKey(r)] {
		return nil
	}
	w.files[fileKey(r)] = true
	var got answer
	if depth == 0 || r.Manifest {
		var err error
		if got, err = w.open(ctx, r); err != nil {
			return failureAt(r, err)
		}
	}
	if !got.manifest {
		w.media = append(w.media, r) // A fill stores the whole of a file of which players ask for ranges.
		return nil
	}
	parts, err := w.player.expand(r, got, depth)
	if err != nil {
		return failureAt(r, err)
	}
	for _, part := range parts {
		if err := w.visit(ctx, part, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// measure finds the size of each file that has none yet.
func (s *survey) measure(ctx context.Context, files []manifest.Resource) error {
	files = slices.DeleteFunc(slices.Clone(files), s.hasSize)
	sizes := make([]int64, len(files))
	workers, working := errgroup.WithContext(ctx)
	workers.SetLimit(s.edge.Parallel)
	for i, file := range files {
		if working.Err() != nil {
			break
		}
		workers.Go(func() (err error) {
			sizes[i], err = s.sizeOf(working, file.URL)
			switch {
			case file.Optional && errors.Is(err, errNotFound):
			case err != nil:
				return failureAt(file, err)
			case sizes[i] > largestFile:
				return failureAt(file, fmt.Errorf("its size is given as more than %s", catalog.FormatSize(largestFile)))
			}
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	for i, file := range files {
		s.sizes[fileKey(file)] = sizes[i]
	}
	return ctx.Err()
}

func (s *survey) hasSize(file manifest.Resource) bool {
	_, known := s.sizes[fileKey(file)]
	return known
}

// estimate measures a sample of a stream's segments, and gives the others its mean.
func (s *survey) estimate(ctx context.Context, stream []manifest.Resource) error {
	sample := sampleOf(stream, s.sample)
	if err := s.measure(ctx, sample); err != nil {
		return err
	}
	var sum int64
	for _, segment := range sample {
		sum += s.sizes[fileKey(segment)]
	}
	for _, segment := range stream {
		if !s.hasSize(segment) {
			s.sizes[fileKey(segment)] = sum / int64(len(sample))
			s.estimated = true
		}
	}
	return nil
}
