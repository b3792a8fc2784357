package store

import (
	"encoding/json"
	"errors"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
)

// A packing is the form of one record in a cluster's log: a JSON object, with the
// record under a key that tells its kind.
type packing interface {
	// pack sets the kind's func in sink to one that gives emit each record's JSON.
	pack(sink *loaders.Sink, emit func(text []byte) error)
	// unpack passes a record to sink, and reports whether it was of this kind.
	unpack(record packedRecord, sink *loaders.Sink) (known bool, err error)
}

type packedRecord map[string]json.RawMessage

// PackingSink returns a sink that gives emit each record as JSON, for [Import.Unpack].
func PackingSink(emit func(text []byte) error) (sink loaders.Sink) {
	for _, kind := range kinds {
		kind.packing.pack(&sink, emit)
	}
	return sink
}

// Unpack adds a record that a [PackingSink] emitted, or that [PackScale] or [PlayBlock.Take] returned.
func (im *Import) Unpack(text []byte) error {
	if im.ended {
		return errCommitted
	}
	var record packedRecord
	if err := json.Unmarshal(text, &record); err != nil {
		return err
	}
	if scale, isScale := record[scaleKey]; isScale {
		return json.Unmarshal(scale, &im.scale)
	}
	if block, isBlock := record[playBlockKey]; isBlock {
		return im.unpackPlays(block)
	}
	for _, kind := range kinds {
		if known, err := kind.packing.unpack(record, &im.sink); known {
			return err
		}
	}
	return errors.New("a record is of no known kind")
}

// packedAs returns the packing of the records that one field of a sink takes.
func packedAs[T any](key string, field func(*loaders.Sink) *func(T) error) packing {
	return plainPacking[T]{key, field}
}

type plainPacking[T any] struct {
	key   string
	field func(*loaders.Sink) *func(T) error
}

func (p plainPacking[T]) pack(sink *loaders.Sink, emit func([]byte) error) {
	*p.field(sink) = func(value T) error {
		text, err := json.Marshal(map[string]*T{p.key: &value})
		if err != nil {
			return err
		}
		return emit(text)
	}
}

func (p plainPacking[T]) unpack(record packedRecord, sink *loaders.Sink) (known bool, err error) {
	text, known := record[p.key]
	if !known {
		return false, nil
	}
	var value T
	if err := json.Unmarshal(text, &value); err != nil {
		return true, err
	}
	take := *p.field(sink)
	return true, take(value)
}

// renditionPacking adds the title's id, which a rendition does not hold.
type renditionPacking struct{}

func (renditionPacking) pack(sink *loaders.Sink, emit func([]byte) error) {
	sink.Rendition = func(titleID string, r catalog.Rendition) error {
		text, err := json.Marshal(struct {
			TitleID   string             `json:"title_id"`
			Rendition *catalog.Rendition `json:"rendition"`
		}{titleID, &r})
		if err != nil {
			return err
		}
		return emit(text)
	}
}

func (renditionPacking) unpack(record packedRecord, sink *loaders.Sink) (known bool, err error) {
	text, known := record["rendition"]
	if !known {
		return false, nil
	}
	var titleID string
	var rendition catalog.Rendition
	if err := errors.Join(json.Unmarshal(record["title_id"], &titleID), json.Unmarshal(text, &rendition)); err != nil {
		return true, err
	}
	return true, sink.Rendition(titleID, rendition)
}
