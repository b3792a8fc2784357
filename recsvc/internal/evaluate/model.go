package evaluate

import (
	"context"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
)

// SimulatedNote is the line of a method that says what [dataset.Dataset.Simulated] means for its figures.
const SimulatedNote = "No renditions were imported, so renditions and devices are simulated."

// Train trains the model of this name on d, and applies it to the catalog of d.
func Train(ctx context.Context, d *dataset.Dataset, model string) (*profiles.Ranker, error) {
	trained, err := models.Train(ctx, model, d)
	if err != nil {
		return nil, err
	}
	return trained.Ranker(d.Catalog)
}
