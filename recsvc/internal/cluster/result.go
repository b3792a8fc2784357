package cluster

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// A result's blob is named by a word. Those that go with a brief have its word and a suffix.
const (
	// modelSuffix names the blob of the model, which is too large to go in the brief's JSON.
	modelSuffix = "-model"
	// blobsAtOnce is how many blobs a task stores or fetches at a time.
	blobsAtOnce = 4
)

func assignmentSuffix(group int) string { return "-" + string(groupTask(group)) }

// putResult gives each result a blob of its own, since two workers may do the same task at once.
func putResult[T any](ctx context.Context, c *Cluster, r refreshRecord, result T) (word string, err error) {
	const wordLength = 10
	word = rand.Text()[:wordLength]
	return word, putJSON(ctx, c, r.blob(word), result)
}

func getResult[T any](ctx context.Context, c *Cluster, r refreshRecord, t task) (T, error) {
	return getJSON[T](ctx, c, r.blob(r.Work.Results[t]))
}

func putJSON[T any](ctx context.Context, c *Cluster, blob string, value T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return failure{err}
	}
	return c.opened.Load().putBlob(ctx, blob, bytes.NewReader(data))
}

func getJSON[T any](ctx context.Context, c *Cluster, blob string) (value T, err error) {
	err = json.NewDecoder(c.opened.Load().getBlob(ctx, blob)).Decode(&value)
	return value, err
}

// putBrief stores a planner's brief, its model, and the assignment of each group.
func putBrief(ctx context.Context, c *Cluster, r refreshRecord, planner *refresh.Planner) (word string, err error) {
	brief := planner.Brief()
	model := brief.Weights
	brief.Weights = nil
	if word, err = putResult(ctx, c, r, brief); err != nil {
		return "", err
	}
	puts, ctx := errgroup.WithContext(ctx)
	puts.SetLimit(blobsAtOnce)
	puts.Go(func() error { return c.opened.Load().putBlob(ctx, r.blob(word+modelSuffix), bytes.NewReader(model)) })
	for _, g := range planner.Groups() {
		puts.Go(func() error { return putJSON(ctx, c, r.blob(word+assignmentSuffix(g)), planner.Assignment(g)) })
	}
	return word, puts.Wait()
}

func getBrief(ctx context.Context, c *Cluster, r refreshRecord) (refresh.Brief, error) {
	brief, err := getResult[refresh.Brief](ctx, c, r, prepareTask)
	if err == nil {
		brief.Weights, err = io.ReadAll(c.opened.Load().getBlob(ctx, r.briefBlob()+modelSuffix))
	}
	return brief, err
}

func getAssignment(ctx context.Context, c *Cluster, r refreshRecord, group int) (refresh.Assignment, error) {
	return getJSON[refresh.Assignment](ctx, c, r.briefBlob()+assignmentSuffix(group))
}

func (r refreshRecord) briefBlob() string { return r.blob(r.Work.Results[prepareTask]) }
