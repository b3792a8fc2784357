package joint

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/profiles"
)

// Policy is a way to fill a cache and to make lists.
type Policy string

// The policies. All but RAViR and [Ordered] are there to compare those with.
const (
	// RAViR solves the joint problem, and takes lists from the windows.
	RAViR Policy = "ravir"
	// JCRPLow, JCRPMiddle and JCRPHigh solve it as if each title had only its
	// lowest, middle or highest rendition, and every device could play that.
	JCRPLow    Policy = "jcrp-l"
	JCRPMiddle Policy = "jcrp-m"
	JCRPHigh   Policy = "jcrp-h"
	// TwoStep caches for the best lists, and then takes lists from the windows.
	TwoStep Policy = "two-step"
	// Blind caches for the best lists, and recommends those.
	Blind Policy = "blind"
	// Popular caches what was viewed most, and recommends the best lists.
	Popular Policy = "popular"
	// Trivial has every site of an overlapping group cache what was viewed most in
	// the group, and takes lists from the windows.
	Trivial Policy = "trivial"
	// Coloring gives neighbouring sites different colours, and each colour caches
	// what was viewed most of all that the colours before it have left.
	Coloring Policy = "coloring"
)

// A method is all that sets one policy apart. No other code asks for a policy's name.
type method struct {
	policy Policy
	// plan returns a plan with its cache and lists, and with a bound if it knows one.
	plan func(*Audience, context.Context, request) (*Plan, error)
	// overlap fills sites that share viewers. If it is nil, each is planned on its own.
	overlap func(*group, context.Context)
	// steer makes a list that prefers what is cached. If it is nil, viewers get their best lists.
	steer func(*profiles.Window, *profiles.Cache) profiles.List
	// ownWindows says that the plan's lists do not come from the audience's windows.
	ownWindows bool
	// searchesRows says that the policy plans on each viewer's leading choices.
	searchesRows bool
}

func methods() []method {
	return []method{
		ravir(),
		ordered(),
		jcrp(JCRPLow, lowest),
		jcrp(JCRPMiddle, middle),
		jcrp(JCRPHigh, highest),
		twoStep(),
		blind(),
		popular(),
		trivial(),
		coloring(),
	}
}

// Policies returns every policy.
func Policies() []Policy {
	var policies []Policy
	for _, m := range methods() {
		policies = append(policies, m.policy)
	}
	return policies
}

// Check reports a policy that is not one of [Policies].
func (p Policy) Check() error {
	_, err := p.method()
	return err
}

func (p Policy) method() (method, error) {
	all := methods()
	if i := slices.IndexFunc(all, func(m method) bool { return m.policy == p }); i >= 0 {
		return all[i], nil
	}
	var names []string
	for _, m := range all {
		names = append(names, string(m.policy))
	}
	return method{}, fmt.Errorf("policy %q is not one of %s", string(p), strings.Join(names, ", "))
}

// Lister returns the way in which the policy makes a list to serve. Such a list
// is always playable, which those in a JCRP plan need not be.
func (p Policy) Lister() func(*profiles.Window, *profiles.Cache) profiles.List {
	if m, _ := p.method(); m.steer != nil {
		return m.steer
	}
	return (*profiles.Window).Top
}

// Steers reports whether the policy's lists prefer what is cached.
func (p Policy) Steers() bool {
	m, _ := p.method()
	return m.steer != nil
}

// UsesWindows reports whether the lists in the policy's plans come from the
// viewers' windows. The upper bound of a [RAViR] plan then holds for them too.
func (p Policy) UsesWindows() bool {
	m, err := p.method()
	return err == nil && !m.ownWindows
}
