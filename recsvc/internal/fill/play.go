package fill

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The most that one rendition may expand to.
const (
	maxDepth     = 4 // manifests within one another
	maxManifests = 256
	maxResources = 1_000_000
	maxWarnings  = 4
)

// A player requests all the parts of one rendition: first its manifests, and then what they name.
type player struct {
	edge   *edge
	target target
	claim  *claim
	// variants are those to take from the url that is being visited.
	variants []catalog.Rendition
	// seen has the requests that have been noted or made, and counted the files whose bytes are in the claim.
	seen, counted        map[string]bool
	manifests, resources int
	// media are the files that the manifests name, in their order, and byAddress finds them.
	media     []*mediaFile
	byAddress map[string]*mediaFile
	// bundled is how many of the media have been given their bundle.
	bundled int
	// flaw is the first fault after which the other parts were still worth filling.
	flaw error
	// expires is when the first part's lifetime ends, or zero if none states one.
	expires  time.Time
	warnings []string
}

// A mediaFile is a whole file, with the ranges in which players ask for it, if they do.
type mediaFile struct {
	manifest.Resource
	ranges []string
	// bundle is "" unless other renditions may need the file too.
	bundle string
}

// leastSize returns the size that the file must have for all its ranges to lie within it.
func (f *mediaFile) leastSize() (size int64) {
	for _, byteRange := range f.ranges {
		_, end, _ := strings.Cut(byteRange, "-")
		if last, err := strconv.ParseInt(end, 10, 64); err == nil {
			size = max(size, min(last, largestFile)+1)
		}
	}
	return size
}

// play returns the record of an attempt at t. The error is nil if the server has said that it holds every part.
func (e *edge) play(ctx context.Context, t target) (store.Fill, error) {
	p := player{edge: e, target: t, claim: e.space.claim(t), seen: map[string]bool{}, counted: map[string]bool{}, byAddress: map[string]*mediaFile{}}
	err := p.fillAll(ctx)
	t.Bytes, t.Bundles = p.claim.settle(err == nil)
	if err != nil {
		return t.failure(err), err
	}
	return store.Fill{
		FillID: t.FillID, Digest: t.Digest, HeadersDigest: e.headersDigest(),
		Confirmed: time.Now().UTC(), Expires: p.expires, Bytes: t.Bytes, Bundles: t.Bundles, Warnings: p.warnings,
	}, nil
}

func (p *player) fillAll(ctx context.Context) error {
	if err := p.claim.reserve(p.claim.expected); err != nil {
		return fmt.Errorf("not requested: %w", err)
	}
	for _, text := range p.target.urls {
		address, err := p.edge.resolve(text)
		if err != nil {
			return err
		}
		p.variants = p.target.variantsAt(text)
		if err := p.visit(ctx, manifest.Resource{URL: address}, 0); err != nil {
			return err
		}
	}
	remaining := 0
	for _, file := range p.media {
		if !p.claim.has(file.bundle) {
			remaining++
		}
	}
	for _, file := range p.media {
		err := p.fillMedia(ctx, file, remaining)
		if !p.claim.has(file.bundle) {
			remaining--
		}
		switch {
		case err == nil, file.Optional && errors.Is(err, errNotFound):
		case errors.Is(err, errForeign):
			p.flaw = cmp.Or(p.flaw, failureAt(file.Resource, err))
		default:
			return failureAt(file.Resource, err)
		}
	}
	return p.flaw
}

// failureAt leaves out the query, which may hold a token.
func failureAt(r manifest.Resource, err error) error {
	return fmt.Errorf("%.200s: %w", r.URL.EscapedPath(), err)
}

// visit fills one of the rendition's urls, or a manifest that lies within depth others,
// with the manifests that it names. The media that it names is noted for later.
func (p *player) visit(ctx context.Context, r manifest.Resource, depth int) error {
	if depth > 0 && !r.Manifest {
		p.noteMedia(r)
		return nil
	}
	// With other imports or variants, one manifest names other files.
	key := fmt.Sprintf("%q %q %v", r.URL, r.Imports, p.variants)
	if p.seen[key] {
		return nil
	}
	p.seen[key] = true
	var bundle string
	if depth == 0 || r.Shared {
		bundle = digestOf(r.URL.String())
	}
	got, err := p.fillFile(ctx, request{Resource: r, sniff: depth == 0}, bundle)
	if err != nil {
		if !errors.Is(err, errForeign) && !got.manifest {
			return failureAt(r, err)
		}
		p.flaw = cmp.Or(p.flaw, failureAt(r, err))
	}
	if !got.manifest {
		return nil
	}
	parts, err := p.expand(r, got, depth)
	if err != nil {
		return failureAt(r, err)
	}
	for _, part := range parts {
		part.Shared = part.Shared || r.Shared
		if err := p.visit(ctx, part, depth+1); err != nil {
			return err
		}
	}
	p.bundleShared()
	return nil
}

// bundleShared makes one bundle of the shared files that have been noted since the last call.
func (p *player) bundleShared() {
	files := slices.DeleteFunc(slices.Clone(p.media[p.bundled:]), func(file *mediaFile) bool { return !file.Shared })
	p.bundled = len(p.media)
	var addresses strings.Builder
	for _, file := range files {
		addresses.WriteString(file.URL.String() + "\n")
	}
	bundle := digestOf(addresses.String())
	for _, file := range files {
		file.bundle = bundle
	}
}

func (p *player) expand(r manifest.Resource, got answer, depth int) ([]manifest.Resource, error) {
	if depth >= maxDepth {
		return nil, fmt.Errorf("manifests are nested more than %d deep", maxDepth)
	}
	if p.manifests++; p.manifests > maxManifests {
		return nil, fmt.Errorf("the rendition has more than %d manifests", maxManifests)
	}
	options := manifest.Options{Resolution: p.target.Resolution, Variants: p.variants, Serves: p.edge.serves, Imports: r.Imports}
	parts, err := manifest.Parse(got.address, got.body, options)
	if p.resources += len(parts); p.resources > maxResources {
		return nil, fmt.Errorf("the rendition has more than %d parts", maxResources)
	}
	if err == nil && len(parts) == 0 {
		return nil, errors.New("the manifest names nothing to play")
	}
	return parts, err
}

func (p *player) noteMedia(r manifest.Resource) {
	key := r.Range + " " + r.URL.String()
	if p.seen[key] {
		return
	}
	p.seen[key] = true
	file := p.byAddress[r.URL.String()]
	if file == nil {
		file = &mediaFile{Resource: r}
		file.Range = ""
		p.byAddress[r.URL.String()] = file
		p.media = append(p.media, file)
	}
	if r.Range != "" {
		file.ranges = append(file.ranges, r.Range)
	}
}

// fillMedia fills the first of the files that remain. It reads the file whole before any of its
// ranges: some caches store nothing from a range, and others fetch the whole file for each one.
func (p *player) fillMedia(ctx context.Context, file *mediaFile, remaining int) error {
	// Of a last segment that may not exist, the expected size says nothing.
	if !p.claim.has(file.bundle) && (!file.Optional || p.claim.counted != p.claim.expected) {
		if err := p.claim.reserveNext(remaining); err != nil {
			return err
		}
	}
	if len(file.ranges) > 0 && !p.claim.has(file.bundle) {
		if err := p.claim.reserve(p.claim.counted + file.leastSize()); err != nil {
			return err
		}
	}
	_, err := p.fillFile(ctx, request{Resource: file.Resource}, file.bundle)
	// A cache that refuses so large a file may still keep the ranges that players ask for.
	if err != nil && (len(file.ranges) == 0 || !errors.Is(err, errNotKept)) {
		return err
	}
	for _, byteRange := range file.ranges {
		got, err := p.edge.confirm(ctx, request{Resource: manifest.Resource{URL: file.URL, Range: byteRange}})
		if err != nil {
			return err
		}
		p.observe(got)
	}
	return nil
}

// fillFile has the server hold one file, and counts its bytes.
func (p *player) fillFile(ctx context.Context, r request, bundle string) (answer, error) {
	if address := r.URL.String(); !p.counted[address] {
		p.counted[address] = true
		r.count = p.claim.addFile(bundle)
	}
	got, err := p.edge.confirm(ctx, r)
	if err != nil {
		return got, err
	}
	p.observe(got)
	if r.Range != "" {
		return got, nil
	}
	return got, p.edge.confirmSlices(ctx, got)
}

// observe notes what a confirmed answer's headers say of its lifetime, and of its use to players.
func (p *player) observe(got answer) {
	expires := expiryOf(got.header, got.asked)
	// nginx does not say how old its copy is, and a hit does not renew it. The earlier fill knew.
	if known := p.target.Expires; !got.fetched && got.header.Get("Age") == "" && !expires.IsZero() && known.After(got.asked) {
		expires = earlier(expires, known)
	}
	p.expires = earlier(p.expires, expires)
	for _, warning := range headerWarnings(p.edge.headers, got.header) {
		if len(p.warnings) < maxWarnings && !slices.Contains(p.warnings, warning) {
			p.warnings = append(p.warnings, warning)
		}
	}
}
