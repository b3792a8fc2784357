package lists

import (
	"slices"
	"time"

	"github.com/recsvc/recsvc/profiles"
)

// mostRevisions keeps bringing an old digest up to date cheaper than making it again.
const mostRevisions = 1000

// inheritDigests gives a snapshot that is not yet in service the digests of the one before it, if their
// scores still hold. Each digest is brought up to date when its user next asks.
func (s *Snapshot) inheritDigests(earlier *Snapshot) {
	if earlier.digests == nil {
		s.beginDigests()
		return
	}
	s.digests, s.revisions = earlier.digests, earlier.revisions
	if s.ranker == earlier.ranker {
		return
	}
	switch revision, ok := s.ranker.RevisionSince(earlier.ranker); {
	case ok && revision.Empty() && s.plannedUnions == earlier.plannedUnions:
		// The shortlists stand as they are, and so do the planned caches that they name.
	case ok && len(s.revisions) < mostRevisions:
		s.revisions = append(slices.Clip(s.revisions), revision)
	default:
		s.beginDigests()
	}
}

func (s *Snapshot) beginDigests() { s.digests, s.revisions = s.newDigests(), nil }

// WithoutUsers returns the snapshot that must follow a change to the stored data of any number of users.
func (s *Snapshot) WithoutUsers() *Snapshot {
	next := s.offering(time.Now())
	next.beginDigests()
	return next
}

// reviseDigest returns the digest that s needs in place of one from another revision.
func (s *Snapshot) reviseDigest(id string, d *digest) (*digest, error) {
	if int(d.revision) > len(s.revisions) { // This request began before a later snapshot came into service.
		return s.readDigest(id)
	}
	revised, ok := s.carryOver(d)
	if !ok {
		var err error
		if revised, err = s.readDigest(id); err != nil {
			return nil, err
		}
	}
	replace(s.digests.cache, id, d, revised)
	return revised, nil
}

// carryOver reports false if the revisions since a digest may have changed its user's scores.
func (s *Snapshot) carryOver(d *digest) (revised *digest, ok bool) {
	revisions := s.revisions[d.revision:]
	if d.hasStrays && slices.ContainsFunc(revisions, profiles.Revision.AddsTitles) {
		return nil, false
	}
	revised = &digest{
		device: d.device, tolerance: d.tolerance, clearance: d.clearance, reach: d.reach, heldBack: d.heldBack,
		revision: int32(len(s.revisions)), hasStrays: d.hasStrays, personalized: d.personalized,
	}
	revised.usual.Store(new(datedList)) // No snapshot has its serial.
	if d.shortlist == nil {
		return revised, true
	}
	revised.shortlist, ok = d.shortlist.Revised(revisions, s.stockOf(d.reach).planned)
	return revised, ok
}
