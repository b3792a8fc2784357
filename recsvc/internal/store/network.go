package store

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
)

// wholeID names the record that is about a whole generation. No title has this id.
const wholeID = ""

// networkCollection keeps the description of the sites as one record, in JSON.
type networkCollection struct{}

const networkSpace space = 'n'

func (h head) network() generation { return generation{networkSpace, h.Network} }

func (networkCollection) space() space                              { return networkSpace }
func (networkCollection) span(n *liveNumbers) (first, last *uint64) { return &n.Network, &n.Network }
func (networkCollection) keyedByUser() bool                         { return false }

func (c networkCollection) stage(im *Import, sink *loaders.Sink) commitStep {
	var staged []byte // as stored; nil leaves the stored one
	sink.Network = func(n catalog.Network) (err error) {
		staged, err = json.Marshal(n)
		im.changes.Sites.Read += len(n.Sites)
		return err
	}
	return rewriting(c, func(ctx context.Context, network *revision) error { return im.mergeNetwork(ctx, staged, network) })
}

func (networkCollection) scan(_ context.Context, r *Reader, sink loaders.Sink) error {
	if sink.Network == nil {
		return nil
	}
	network, err := r.Network()
	if err != nil || len(network.Sites) == 0 {
		return err
	}
	return sink.Network(network)
}

func (networkCollection) action(c Change) *action {
	if c.PutNetwork == nil {
		return nil
	}
	return editing(func(d *draft) (bool, error) { return d.putNetwork(*c.PutNetwork) })
}

// Network replaces the whole description of the sites.
func (im *Import) Network(n catalog.Network) error {
	if im.ended {
		return errCommitted
	}
	return im.sink.Network(n)
}

func (im *Import) mergeNetwork(ctx context.Context, staged []byte, network *revision) error {
	if staged == nil {
		return nil
	}
	return network.edit(ctx, wholeID, func(stored []byte) ([]byte, error) {
		before, err := siteRecords(stored)
		if err != nil {
			return nil, err
		}
		after, err := siteRecords(staged)
		for name, site := range after {
			im.changes.Sites.settle(before[name] != "", before[name] == site)
			delete(before, name)
		}
		im.changes.SitesRemoved = len(before)
		return staged, err
	})
}

// siteRecords splits a network's record, which may be nil, by the sites' names.
func siteRecords(record []byte) (map[string]string, error) {
	var network catalog.Network
	if record != nil {
		if err := json.Unmarshal(record, &network); err != nil {
			return nil, fmt.Errorf("reading the sites: %w", err)
		}
	}
	sites := map[string]string{}
	for _, site := range network.Sites {
		text, err := json.Marshal(site)
		if err != nil {
			return nil, err
		}
		sites[site.Name] = string(text)
	}
	return sites, nil
}

func (d *draft) putNetwork(n catalog.Network) (existed bool, err error) {
	record, err := json.Marshal(n)
	if err != nil {
		return false, err
	}
	return d.set(d.reader.head.network().key(wholeID), record)
}

// Network returns the description of the sites, or the zero value if there is none.
func (r *Reader) Network() (catalog.Network, error) {
	var network catalog.Network
	if _, err := r.getJSON(r.head.network().key(wholeID), &network); err != nil {
		return catalog.Network{}, fmt.Errorf("reading the sites: %w", err)
	}
	return network, nil
}
