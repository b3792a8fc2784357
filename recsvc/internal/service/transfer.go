package service

import (
	"context"
	"io"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// Import loads files, whole or not at all, and puts their data in service.
func (s *Service) Import(ctx context.Context, paths []string, options loaders.Options) (ingest.Result, error) {
	result, err := ingest.Files(ctx, s.store, paths, options)
	if err != nil {
		return result, err
	}
	return result, s.reload()
}

// Backup writes the store as it is at one moment.
func (s *Service) Backup(ctx context.Context, w io.Writer) error { return s.store.Backup(ctx, w) }

// AddPlan puts a plan that was made elsewhere in service.
func (s *Service) AddPlan(ctx context.Context, bundle refresh.Bundle) (refresh.Plan, error) {
	if err := bundle.Check(); err != nil {
		return refresh.Plan{}, Invalid("body", "is refused: %v", err)
	}
	id, err := s.store.AddPlan(ctx, bundle.Parts, bundle.Users)
	if err != nil {
		return refresh.Plan{}, err
	}
	view := s.store.View()
	defer view.Close()
	plan, err := refresh.ReadPlan(view, id)
	if err != nil {
		return plan, err
	}
	return plan.Summary(), s.reload()
}
