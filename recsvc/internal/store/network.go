package store

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
)

// wholeID names the record that is about a whole generation. No title has this id.
const wholeID = ""

// Network replaces the whole description of the sites.
func (im *Import) Network(n catalog.Network) (err error) {
	if im.ended {
		return errCommitted
	}
	im.network, err = json.Marshal(n)
	im.changes.Sites.Read += len(n.Sites)
	return err
}

func (im *Import) mergeNetwork(ctx context.Context, network *revision) error {
	if im.network == nil {
		return nil
	}
	return network.edit(ctx, wholeID, func(stored []byte) ([]byte, error) {
		before, err := siteRecords(stored)
		if err != nil {
			return nil, err
		}
		after, err := siteRecords(im.network)
		for name, site := range after {
			im.changes.Sites.settle(before[name] != "", before[name] == site)
			delete(before, name)
		}
		im.changes.SitesRemoved = len(before)
		return im.network, err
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
