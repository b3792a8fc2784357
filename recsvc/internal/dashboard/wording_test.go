package dashboard_test

import (
	"regexp"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/joint"
)

// auditWording holds what a tab shows to two rules: it explains each policy that it names,
// and it states the follow rate beside each figure that assumes one.
func (p *tab) auditWording() {
	p.t.Helper()
	if names := p.unexplainedPolicies(); len(names) > 0 {
		p.t.Errorf("the page names the policies %q, and does not explain them", names)
	}
	if labels := p.figuresWithoutFollowRate(); len(labels) > 0 {
		p.t.Errorf("no follow rate stands beside %q", labels)
	}
}

// unexplainedPolicies returns those that the page names, and that no list of definitions has a sentence for.
func (p *tab) unexplainedPolicies() (names []string) {
	p.t.Helper()
	explained := call[[]string](p, `() => [...document.querySelectorAll("dt")]
		.filter(e => e.checkVisibility() && /^[A-Z].* .*\.$/.test(e.nextElementSibling.innerText))
		.map(e => e.innerText)`)
	text := strings.ReplaceAll(strings.ToLower(p.text("body")), "popular titles", "") // These are no policy.
	for _, policy := range joint.Policies() {
		name := string(policy)
		if regexp.MustCompile(`\b`+name+`\b`).MatchString(text) && !slices.Contains(explained, name) {
			names = append(names, name)
		}
	}
	return names
}

var (
	assumesFollowRate = regexp.MustCompile(`(?i)hit rate|saved|share of plays`)
	// A follow rate is stated in words, or by the labels of bars, columns or an axis.
	statesFollowRate = regexp.MustCompile(`\d% (of plays )?follow|w=\d|Assumed follow rate`)
)

// figuresWithoutFollowRate returns the labels of the figures that assume a follow rate which their tile or card does not give.
func (p *tab) figuresWithoutFollowRate() (labels []string) {
	p.t.Helper()
	const measured = "#impact-arms, #impact-caches"
	type figure struct {
		Label, Around string
		HasColumn     bool
	}
	figures := call[[]figure](p, `measured => [...document.querySelectorAll(".tiles dt, th, h2, h3")]
		.filter(e => e.checkVisibility() && !e.closest(measured))
		.map(e => {
			const box = e.closest(".tiles > div, .card") ?? e;
			return {label: e.innerText, around: box.innerText, hasColumn: !!box.querySelector('td[data-column^="Follow rate"]')};
		})`, measured)
	for _, f := range figures {
		if assumesFollowRate.MatchString(f.Label) && !f.HasColumn && !statesFollowRate.MatchString(f.Around) {
			labels = append(labels, f.Label)
		}
	}
	return labels
}
