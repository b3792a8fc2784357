package store

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/catalog"
)

// FillID names a rendition on a server.
type FillID struct {
	Site       string             `json:"site"`
	Server     string             `json:"server"`
	TitleID    string             `json:"title_id"`
	Resolution catalog.Resolution `json:"resolution"`
}

// Fill is the last attempt to have a server hold a rendition.
type Fill struct {
	FillID
	// Digest stands for what was asked for. The record says nothing of other content.
	Digest string `json:"digest"`
	// Confirmed is zero if the attempt failed, and then Cause says why.
	Confirmed time.Time `json:"confirmed,omitzero"`
	Cause     string    `json:"cause,omitempty"`
	// Expires is when the confirmation ends with the lifetime of a part, or zero if none states one.
	Expires time.Time `json:"expires,omitzero"`
	// Bytes is what has been put on the server, also by attempts that failed. Older records lack it.
	Bytes int64 `json:"bytes,omitempty"`
	// Bundles has the bytes of each group of files that the title's other renditions may need too, by a digest of their addresses.
	Bundles map[string]int64 `json:"bundles,omitempty"`
	// HeadersDigest stands for the players' headers with which it was confirmed, if there were any.
	HeadersDigest string `json:"headers_digest,omitempty"`
	// Warnings say why players might miss what is confirmed.
	Warnings []string `json:"warnings,omitempty"`
}

// FillChange replaces some records of the fill, and deletes others.
type FillChange struct {
	Put    []Fill   `json:"put,omitempty"`
	Forget []FillID `json:"forget,omitempty"`
}

// key names no generation: what a server holds outlives plans and imports.
func (id FillID) key() []byte {
	return fmt.Appendf([]byte{byte(fillSpace)}, "%q%q%q%d", id.Site, id.Server, id.TitleID, int(id.Resolution))
}

func (d *draft) changeFills(c FillChange) error {
	for _, id := range c.Forget {
		if _, err := d.set(id.key(), nil); err != nil {
			return err
		}
	}
	for _, fill := range c.Put {
		record, err := json.Marshal(fill)
		if err != nil {
			return err
		}
		if _, err := d.set(fill.key(), record); err != nil {
			return err
		}
	}
	return nil
}

// Fills returns every record of the fill.
func (r *Reader) Fills(ctx context.Context) (map[FillID]Fill, error) {
	if r.err != nil {
		return nil, r.err
	}
	fills := map[FillID]Fill{}
	records := r.txn.NewIterator(badger.IteratorOptions{Prefix: []byte{byte(fillSpace)}})
	defer records.Close()
	for records.Rewind(); records.Valid() && ctx.Err() == nil; records.Next() {
		var fill Fill
		if err := records.Item().Value(func(value []byte) error { return json.Unmarshal(value, &fill) }); err != nil {
			return nil, fmt.Errorf("reading the state of the fill: %w", err)
		}
		fills[fill.FillID] = fill
	}
	return fills, ctx.Err()
}
