package store

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/dgraph-io/badger/v4"
)

// chunkBytes is small enough for a chunk to stay out of Badger's value log.
const chunkBytes = 256 << 10

// AddPlan stores the named parts of a plan, and what it holds of single users,
// and makes it the current one.
// Ids count up from "1". The last ten plans are kept.
func (s *Store) AddPlan(ctx context.Context, parts, users map[string][]byte) (id string, err error) {
	err = s.update(ctx, func(view *View, batch *badger.WriteBatch) (head, error) {
		next := view.head
		next.Plan++
		id = strconv.FormatUint(next.Plan, 10)
		for _, name := range slices.Sorted(maps.Keys(parts)) {
			if err := writePart(ctx, batch, next.plan(), name, parts[name]); err != nil {
				return head{}, err
			}
		}
		for user, record := range users {
			if err := batch.Set(next.plan().planUserKey(user), record); err != nil {
				return head{}, err
			}
		}
		return next, nil
	})
	if err != nil {
		return "", fmt.Errorf("storing the plan: %w", err)
	}
	return id, nil
}

func writePart(ctx context.Context, batch *badger.WriteBatch, plan generation, name string, part []byte) error {
	size := binary.AppendUvarint(nil, uint64(len(part)))
	for record, value := range slices.AppendSeq([][]byte{size}, slices.Chunk(part, chunkBytes)) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := batch.Set(plan.partKey(name, record), value); err != nil {
			return err
		}
	}
	return nil
}

// CurrentPlan returns the id of the plan in service, or [ErrNoPlan].
func (v *View) CurrentPlan() (id string, err error) {
	if v.err != nil {
		return "", v.err
	}
	if v.head.Plan == 0 {
		return "", ErrNoPlan
	}
	return strconv.FormatUint(v.head.Plan, 10), nil
}

// PlanPart returns one part of a plan. It reports [ErrNoPlan] if no plan with
// this id is kept.
func (v *View) PlanPart(id, name string) ([]byte, error) {
	if v.err != nil {
		return nil, v.err
	}
	number, err := strconv.ParseUint(id, 10, 64)
	plan := generation{planSpace, number}
	if err != nil || !v.head.keeps(plan) {
		return nil, unknownPlanError(id)
	}
	var size uint64
	found, err := v.get(plan.partKey(name, 0), func(value []byte) error {
		size, _ = binary.Uvarint(value)
		return nil
	})
	part := make([]byte, 0, size)
	for record := 1; found && err == nil && uint64(len(part)) < size; record++ {
		found, err = v.get(plan.partKey(name, record), func(chunk []byte) error {
			part = append(part, chunk...)
			return nil
		})
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("reading part %q of plan %s: %w", name, id, err)
	case !found:
		return nil, fmt.Errorf("plan %s has no part %q", id, name)
	}
	return part, nil
}

type unknownPlanError string

func (id unknownPlanError) Error() string {
	return fmt.Sprintf("there is no plan %q; the last %d are kept", string(id), keptPlans)
}

func (unknownPlanError) Unwrap() error { return ErrNoPlan }
