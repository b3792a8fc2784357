package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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

// errBlobGone is that of a blob of which NATS no longer has every part.
var errBlobGone = errors.New("NATS no longer has all of it")

// putBlob stores all that from holds, or leaves nothing. The name must not be used for other bytes.
func (r *resources) putBlob(ctx context.Context, name string, from io.Reader) error {
	err := r.putParts(ctx, name, from)
	if err == nil {
		return nil
	}
	if failure := r.discardBlob(ctx, name); failure != nil {
		return fmt.Errorf("%w; its parts stay until a later snapshot: %s", err, failure.Error())
	}
	return err
}

func (r *resources) putParts(ctx context.Context, name string, from io.Reader) error {
	var part bytes.Buffer
	for number := 0; number == 0 || part.Len() == partBytes; number++ {
		part.Reset()
		if _, err := part.ReadFrom(io.LimitReader(from, partBytes)); err != nil {
			return err
		}
		if err := r.putPart(ctx, partName(name, number), part.Bytes()); err != nil {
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
		if errors.Is(err, jetstream.ErrObjectNotFound) {
			return nil, fmt.Errorf("fetching %s: %w", name, errBlobGone)
		} else if err != nil {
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
