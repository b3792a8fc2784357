package store

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strconv"
)

// chunkBytes is small enough for a chunk to stay out of Badger's value log.
const chunkBytes = 256 << 10

// AddPlan stores the named parts of a plan, and what it holds of single users,
// and makes it the current one.
// Ids count up from "1", and are never used again. The last ten plans are kept.
func (s *Store) AddPlan(ctx context.Context, parts, users map[string][]byte) (id string, err error) {
	return s.AddPlanWithout(ctx, nil, parts, users)
}

// AddPlanWithout is like [Store.AddPlan], but holds nothing of the deleted users.
func (s *Store) AddPlanWithout(ctx context.Context, deleted *Erasures, parts, users map[string][]byte) (id string, err error) {
	err = s.update(ctx, func(reader *Reader, batch *bulkWrite) (head, error) {
		next := reader.head
		next.Plan, next.Replaced, next.Newest = next.newestPlan()+1, next.Plan, 0
		id = strconv.FormatUint(next.Plan, 10)
		for _, name := range slices.Sorted(maps.Keys(parts)) {
			if err := writePart(ctx, batch, next.plan(), name, parts[name]); err != nil {
				return head{}, err
			}
		}
		erased := deleted.users()
		for user, record := range users {
			if erased[user] {
				continue
			}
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

func writePart(ctx context.Context, batch *bulkWrite, plan generation, name string, part []byte) error {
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
func (r *Reader) CurrentPlan() (id string, err error) {
	if r.err != nil {
		return "", r.err
	}
	if r.head.Plan == 0 {
		return "", ErrNoPlan
	}
	return strconv.FormatUint(r.head.Plan, 10), nil
}

// Plans returns the ids of the plans that are kept, newest first.
func (r *Reader) Plans() (ids []string, err error) {
	for _, number := range r.head.planNumbers() {
		ids = append(ids, strconv.FormatUint(number, 10))
	}
	return ids, r.err
}

// planNumbers returns those of the plans that are kept, newest first.
func (h head) planNumbers() []uint64 {
	numbers := []uint64{h.Plan, h.Replaced}
	for age := range min(keptPlans, h.newestPlan()) {
		numbers = append(numbers, h.newestPlan()-age)
	}
	slices.Sort(numbers)
	slices.Reverse(numbers)
	return slices.DeleteFunc(slices.Compact(numbers), func(number uint64) bool { return number == 0 })
}

// SetCurrentPlan puts a plan that is kept in service, or reports [ErrNoPlan].
func (s *Store) SetCurrentPlan(ctx context.Context, id string) error {
	return s.update(ctx, func(reader *Reader, _ *bulkWrite) (head, error) {
		next := reader.head
		plan, err := next.findPlan(id)
		if err == nil && plan.number != next.Plan {
			next.Plan, next.Replaced, next.Newest = plan.number, next.Plan, next.newestPlan()
		}
		return next, err
	})
}

func (h head) findPlan(id string) (generation, error) {
	plan := planGeneration(id)
	if !h.keeps(plan) || strconv.FormatUint(plan.number, 10) != id {
		return generation{}, UnknownPlanError(id)
	}
	return plan, nil
}

// PlanPart returns one part of a plan. It reports [ErrNoPlan] if no plan with
// this id is kept, and [ErrNoPart] if it lacks the part.
func (r *Reader) PlanPart(id, name string) ([]byte, error) {
	if r.err != nil {
		return nil, r.err
	}
	plan, err := r.head.findPlan(id)
	if err != nil {
		return nil, err
	}
	var size uint64
	found, err := r.get(plan.partKey(name, 0), func(value []byte) error {
		size, _ = binary.Uvarint(value)
		return nil
	})
	part := make([]byte, 0, size)
	for record := 1; found && err == nil && uint64(len(part)) < size; record++ {
		found, err = r.get(plan.partKey(name, record), func(chunk []byte) error {
			part = append(part, chunk...)
			return nil
		})
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("reading part %q of plan %s: %w", name, id, err)
	case !found:
		return nil, fmt.Errorf("plan %s has %w %q", id, ErrNoPart, name)
	}
	return part, nil
}

// UnknownPlanError is the id of a plan that is not kept. It is an [ErrNoPlan].
type UnknownPlanError string

func (id UnknownPlanError) Error() string {
	return fmt.Sprintf("there is no plan %.64q; the last %d are kept", string(id), keptPlans)
}

func (UnknownPlanError) Unwrap() error { return ErrNoPlan }
