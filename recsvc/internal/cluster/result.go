package cluster

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"io"

	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// putResult gives each result a blob of its own, since two workers may do the same task at once.
func putResult[T any](ctx context.Context, c *Cluster, r refreshRecord, result T) (word string, err error) {
	const wordLength = 10
	data, err := json.Marshal(result)
	if err != nil {
		return "", failure{err}
	}
	word = rand.Text()[:wordLength]
	return word, c.opened.Load().putBlob(ctx, r.blob(word), bytes.NewReader(data))
}

func getResult[T any](ctx context.Context, c *Cluster, r refreshRecord, t task) (result T, err error) {
	err = json.NewDecoder(c.opened.Load().getBlob(ctx, r.blob(r.Work.Results[t]))).Decode(&result)
	return result, err
}

// modelSuffix names the blob of a brief's model, which is too large to go in its JSON.
const modelSuffix = "-model"

func putBrief(ctx context.Context, c *Cluster, r refreshRecord, brief refresh.Brief) (word string, err error) {
	model := brief.Weights
	brief.Weights = nil
	if word, err = putResult(ctx, c, r, brief); err != nil {
		return "", err
	}
	return word, c.opened.Load().putBlob(ctx, r.blob(word+modelSuffix), bytes.NewReader(model))
}

func getBrief(ctx context.Context, c *Cluster, r refreshRecord) (refresh.Brief, error) {
	brief, err := getResult[refresh.Brief](ctx, c, r, prepareTask)
	if err == nil {
		brief.Weights, err = io.ReadAll(c.opened.Load().getBlob(ctx, r.blob(r.Work.Results[prepareTask]+modelSuffix)))
	}
	return brief, err
}
