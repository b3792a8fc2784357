package models

import (
	"context"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// hybrid is the collaborative model of [profiles.Hybrid].
var hybrid = kind{name: "hybrid", train: trainHybrid, open: openHybrid}

func trainHybrid(ctx context.Context, d *dataset.Dataset) ([]byte, error) {
	trained, err := profiles.TrainHybrid(ctx, d.Catalog, d.Histories())
	if err != nil {
		return nil, err
	}
	return trained.MarshalBinary()
}

func openHybrid(stored []byte) (fit, error) {
	var trained profiles.Hybrid
	if err := trained.UnmarshalBinary(stored); err != nil {
		return nil, err
	}
	model := trained.Models()
	return func(c *catalog.Catalog, _ []int) profiles.Model { return model(c) }, nil
}
