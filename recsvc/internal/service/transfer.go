package service

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Import loads files, whole or not at all, and puts their data in service.
func (s *Service) Import(ctx context.Context, paths []string, options loaders.Options) (ingest.Result, error) {
	if s.cluster != nil {
		var result ingest.Result
		if err := s.catchUp(ctx); err != nil {
			return result, err
		}
		err := s.store.WithScratch("recsvc-import-", func(dir string) (err error) {
			result, err = s.importEverywhere(ctx, dir, paths, options)
			return err
		})
		return result, err
	}
	result, err := ingest.Files(ctx, s.store, paths, options)
	if err != nil {
		return result, err
	}
	outcome := journal.Outcome{Import: result.Changes, ImportedUsers: result.UserIDs}
	return result, s.Absorb(Stored{Write: journal.Write{Import: true}, Outcome: outcome})
}

// TryImport reads files as [Service.Import] would, and stores nothing.
func (s *Service) TryImport(ctx context.Context, paths []string, options loaders.Options) (ingest.Result, error) {
	if err := s.catchUp(ctx); err != nil {
		return ingest.Result{}, err
	}
	return ingest.DryRun(ctx, s.store, paths, options)
}

// ImportLogs counts a site's access logs, whole or not at all. A cluster is sent only the counts.
func (s *Service) ImportLogs(ctx context.Context, logs accesslog.Import) (accesslog.Report, error) {
	if err := s.catchUp(ctx); err != nil {
		return accesslog.Report{}, err
	}
	return logs.Run(ctx, s.store, s.Apply)
}

// catchUp waits for a cluster's earlier writes, since those may have set the scale on which files are read, or counted a log.
func (s *Service) catchUp(ctx context.Context) error {
	_, err := s.Finds(ctx, func() (bool, error) { return false, nil })
	return err
}

// importEverywhere reads the files here, so that the cluster is sent only records that are sound.
func (s *Service) importEverywhere(ctx context.Context, scratch string, paths []string, options loaders.Options) (result ingest.Result, err error) {
	packed, err := os.Create(filepath.Join(scratch, "packed"))
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, packed.Close()) }()
	if result, err = ingest.Pack(ctx, s.store, packed, paths, options); err != nil {
		return result, err
	}
	outcome, err := s.write(ctx, journal.Write{Import: true, Attachment: io.NewSectionReader(packed, 0, math.MaxInt64)})
	result.Changes = outcome.Import
	return result, ingest.BlameFiles(err)
}

// Backup writes the store as it is at one moment.
func (s *Service) Backup(ctx context.Context, w io.Writer) error { return s.store.Backup(ctx, w) }

// AddPlan puts a plan that was made elsewhere in service.
func (s *Service) AddPlan(ctx context.Context, bundle plans.Bundle) (plans.Plan, error) {
	if err := bundle.Check(); err != nil {
		return plans.Plan{}, refusal.Invalid("body", "is refused: %v", err)
	}
	outcome, err := s.write(ctx, journal.Write{Plan: &bundle})
	if err != nil {
		return plans.Plan{}, err
	}
	plan, err := s.KeptPlan(outcome.Plan)
	return plan.Summary(), err
}
