package store

import "encoding/binary"

// A PlayVerdict is what was found of a play when it arrived. It is stored with the play, so it
// outlives the plan that it rests on, and goes when its user is erased. An imported play has none.
type PlayVerdict struct {
	List ListStanding `json:"list,omitempty"`
	// Plan is the id of the plan by which the play was judged. If it is 0, so are the fields below.
	Plan uint64 `json:"plan,omitempty"`
	// Holdback is the plan's, in millionths, and HeldBack says that the user was in that share.
	Holdback int  `json:"holdback,omitempty"`
	HeldBack bool `json:"held_back,omitempty"`
	// Cacheable says that the catalog had the rendition played, and that a planned site was in reach.
	Cacheable bool `json:"cacheable,omitempty"`
	// Hit says that such a site held it, and BlindHit that one would have under the blind policy.
	Hit      bool `json:"hit,omitempty"`
	BlindHit bool `json:"blind_hit,omitempty"`
	// Size and Duration are those of the whole rendition, since a later report may raise the play's seconds.
	Size     int64 `json:"size,omitempty"`
	Duration int   `json:"duration,omitempty"`
}

// ListStanding says what was found of a play's list id.
type ListStanding uint8

// The standings.
const (
	// ListUnchecked is that of an imported play, and of one that came without an id.
	ListUnchecked ListStanding = iota
	// ListUnknown says that the play came with an id that was not ours, which is not stored.
	ListUnknown
	ListOurs
)

// These flags begin a stored verdict.
const (
	verdictHeldBack = 1 << iota
	verdictCacheable
	verdictHit
	verdictBlindHit
)

// encode returns all of the verdict but its List, or "" if the play was not judged.
func (v PlayVerdict) encode() string {
	if v.Plan == 0 {
		return ""
	}
	flags := flagIf(v.HeldBack, verdictHeldBack) | flagIf(v.Cacheable, verdictCacheable) |
		flagIf(v.Hit, verdictHit) | flagIf(v.BlindHit, verdictBlindHit)
	record := []byte{flags}
	for _, number := range [...]uint64{v.Plan, uint64(v.Holdback), uint64(v.Size), uint64(v.Duration)} {
		record = binary.AppendUvarint(record, number)
	}
	return string(record)
}

func flagIf(set bool, flag byte) byte {
	if set {
		return flag
	}
	return 0
}

// decodeVerdict returns the verdict that is stored with the play.
func (p *play) decodeVerdict() (PlayVerdict, error) {
	v := PlayVerdict{List: p.list}
	if p.verdict == "" {
		return v, nil
	}
	d := playDecoder{rest: p.verdict}
	flags := d.byte()
	v.HeldBack = flags&verdictHeldBack != 0
	v.Cacheable = flags&verdictCacheable != 0
	v.Hit = flags&verdictHit != 0
	v.BlindHit = flags&verdictBlindHit != 0
	v.Plan = uint64(d.number())
	v.Holdback = int(d.number())
	v.Size = d.number()
	v.Duration = int(d.number())
	return v, d.err
}

// report returns one of the change's AddPlays, with its verdict if it has one.
func (c Change) report(i int) play {
	p := playOf(c.AddPlays[i])
	if i < len(c.PlayVerdicts) {
		p.list, p.verdict = c.PlayVerdicts[i].List, c.PlayVerdicts[i].encode()
	}
	return p
}
