package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A blob is bytes of any length in the object store: the objects NAME/0, NAME/1 and so
// on, up to the first that is short. Each is sent and fetched on its own, so a transfer
// survives the loss of a NATS server, and never floods one.
const (
	partBytes   = 4 << 20
	partTimeout = 5 * time.Second
)

// putBlob stores all that from holds. The name must not be used for other bytes.
func (r *resources) putBlob(ctx context.Context, name string, from io.Reader) error {
	var part bytes.Buffer
	for number := 0; number == 0 || part.Len() == partBytes; number++ {
		part.Reset()
		if _, err := part.ReadFrom(io.LimitReader(from, partBytes)); err != nil {
			return err
		}
		err := persist(ctx, partTimeout, func(ctx context.Context) error {
			_, err := r.objects.PutBytes(ctx, partName(name, number), part.Bytes())
			return err
		})
		if err != nil {
			for n := range number { // They would take room that NATS may be short of.
				if r.objects.Delete(ctx, partName(name, n)) != nil {
					break
				}
			}
			return fmt.Errorf("storing %s in NATS: %w", name, err)
		}
	}
	return nil
}

func partName(blob string, number int) string { return fmt.Sprintf("%s/%d", blob, number) }

// getBlob reads a blob whose putBlob has succeeded.
func (r *resources) getBlob(ctx context.Context, name string) io.Reader {
	return &blobReader{fetch: func(number int) (part []byte, err error) {
		err = persist(ctx, partTimeout, func(ctx context.Context) error {
			part, err = r.objects.GetBytes(ctx, partName(name, number))
			return err
		})
		if err != nil {
			// The cause is not wrapped, or a decoder might take an io.EOF in it for the blob's end.
			return nil, fmt.Errorf("fetching %s from NATS: %s", name, err.Error())
		}
		return part, nil
	}}
}

type blobReader struct {
	fetch   func(number int) ([]byte, error)
	fetched int
	unread  []byte
	err     error // follows unread
}

func (b *blobReader) Read(p []byte) (int, error) {
	if len(b.unread) == 0 && b.err == nil {
		if b.unread, b.err = b.fetch(b.fetched); b.err == nil && len(b.unread) < partBytes {
			b.err = io.EOF
		}
		b.fetched++
	}
	if len(b.unread) == 0 {
		return 0, b.err
	}
	n := copy(p, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

// deleteBlobs deletes those that doomed chooses by their name, and the time when their last part was stored.
func (r *resources) deleteBlobs(ctx context.Context, doomed func(name string, stored time.Time) bool) error {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	parts, err := r.objects.List(ctx)
	if errors.Is(err, jetstream.ErrNoObjectsFound) {
		return nil
	} else if err != nil {
		return err
	}
	stored := map[string]time.Time{}
	for _, part := range parts {
		if name := path.Dir(part.Name); part.ModTime.After(stored[name]) {
			stored[name] = part.ModTime
		}
	}
	for _, part := range parts {
		if name := path.Dir(part.Name); !doomed(name, stored[name]) {
			continue
		}
		if err := r.objects.Delete(ctx, part.Name); err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
			return err
		}
	}
	return nil
}

// produce returns a reader of what write writes. Closing it waits for write to return.
func produce(write func(io.Writer) error) io.ReadCloser {
	from, to := io.Pipe()
	p := product{from, make(chan struct{})}
	go func() {
		defer close(p.done)
		to.CloseWithError(write(to))
	}()
	return p
}

type product struct {
	*io.PipeReader
	done chan struct{}
}

func (p product) Close() error {
	defer func() { <-p.done }()
	return p.PipeReader.Close()
}
