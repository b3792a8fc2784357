package store

import (
	"bytes"
	"context"
	"strconv"

	"github.com/dgraph-io/badger/v4"
)

// planUserKey cannot be a part's key, since no part's name is empty.
func (g generation) planUserKey(userID string) []byte {
	return append(append(g.prefix(), 0), userID...)
}

func isPlanUserKey(key []byte) bool { return key[prefixBytes] == 0 }

func planGeneration(id string) generation {
	number, _ := strconv.ParseUint(id, 10, 64) // Generation 0 is empty.
	return generation{planSpace, number}
}

// PlanUser returns what a plan holds of one user, or nil.
func (r *Reader) PlanUser(planID, userID string) (record []byte, err error) {
	_, err = r.get(planGeneration(planID).planUserKey(userID), func(value []byte) error {
		record = bytes.Clone(value)
		return nil
	})
	return record, err
}

// PlanUsers returns what a plan holds of each user.
func (r *Reader) PlanUsers(ctx context.Context, planID string) (map[string][]byte, error) {
	if r.err != nil {
		return nil, r.err
	}
	prefix, users := planGeneration(planID).planUserKey(""), map[string][]byte{}
	records := r.txn.NewIterator(badger.IteratorOptions{Prefix: prefix})
	defer records.Close()
	for records.Rewind(); records.Valid() && ctx.Err() == nil; records.Next() {
		record, err := records.Item().ValueCopy(nil)
		if err != nil {
			return nil, err
		}
		users[string(records.Item().Key()[len(prefix):])] = record
	}
	return users, ctx.Err()
}
