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

// The policies. All but RAViR are there to compare it with.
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

type rule struct {
	policy Policy
	// plan returns a plan with its cache and lists, and with a bound if it knows one.
	plan func(*Audience, context.Context, request) (*Plan, error)
	// steers says that lists prefer what is cached.
	steers bool
}

func rules() []rule {
	return []rule{
		{RAViR, (*Audience).planJointly, true},
		{JCRPLow, jcrp(func(int) int { return 0 }), true},
		{JCRPMiddle, jcrp(func(n int) int { return (n - 1) / 2 }), true},
		{JCRPHigh, jcrp(func(n int) int { return n - 1 }), true},
		{TwoStep, byValue((*Audience).Plays), true},
		{Blind, byValue((*Audience).Plays), false},
		{Popular, byValue((*Audience).pastViews), false},
		{Trivial, byValue((*Audience).pastViews), true},
		{Coloring, byValue((*Audience).pastViews), true},
	}
}

// Policies returns every policy.
func Policies() []Policy {
	var policies []Policy
	for _, r := range rules() {
		policies = append(policies, r.policy)
	}
	return policies
}

// Check reports a policy that is not one of [Policies].
func (p Policy) Check() error {
	_, err := p.rule()
	return err
}

func (p Policy) rule() (rule, error) {
	all := rules()
	if i := slices.IndexFunc(all, func(r rule) bool { return r.policy == p }); i >= 0 {
		return all[i], nil
	}
	var names []string
	for _, r := range all {
		names = append(names, string(r.policy))
	}
	return rule{}, fmt.Errorf("policy %q is not one of %s", string(p), strings.Join(names, ", "))
}

// Lister returns the way in which the policy makes a list to serve. Such a list
// is always playable, which those in a JCRP plan need not be.
func (p Policy) Lister() func(*profiles.Window, *profiles.Cache) profiles.List {
	if r, _ := p.rule(); r.steers {
		return (*profiles.Window).List
	}
	return (*profiles.Window).Top
}
