package dashboard_test

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// try calls a JavaScript function in the page.
func try[T any](p *tab, function string, args ...string) (result T, err error) {
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	list, err := json.Marshal(append([]string{}, args...))
	if err != nil {
		return result, err
	}
	return chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf("(%s)(...%s)", function, list), chromedp.EvalAwaitPromise))
}

func call[T any](p *tab, function string, args ...string) T {
	p.t.Helper()
	result, err := try[T](p, function, args...)
	check(p.t, err)
	return result
}

// await waits until look finds nothing amiss.
func await(t *testing.T, look func() (amiss string)) {
	t.Helper()
	deadline, poll := time.After(patience), time.Tick(20*time.Millisecond)
	for amiss := look(); amiss != ""; amiss = look() {
		select {
		case <-poll:
		case <-deadline:
			t.Fatal(amiss)
		}
	}
}

// visit goes to one of the dashboard's pages.
func (p *tab) visit(page string) {
	p.t.Helper()
	p.do(chromedp.Navigate(p.home + "#/" + page))
}

// texts returns what each visible match shows, with runs of white space as one space.
func (p *tab) texts(selector string) []string {
	p.t.Helper()
	return call[[]string](p, `selector => [...document.querySelectorAll(selector)]
		.filter(e => e.checkVisibility())
		.map(e => (e.innerText ?? e.textContent).replace(/\s+/g, " ").trim())`, selector)
}

func (p *tab) text(selector string) string {
	p.t.Helper()
	return strings.Join(p.texts(selector), "\n")
}

// shows waits until something matches, and the matches hold every one of the texts.
func (p *tab) shows(selector string, want ...string) {
	p.t.Helper()
	await(p.t, func() string {
		texts := p.texts(selector)
		if len(texts) == 0 {
			return selector + " is not shown"
		}
		return lacking(selector, strings.Join(texts, "\n"), want)
	})
}

// showsRows waits until there is a match for each row, in order, that holds that row's texts.
func (p *tab) showsRows(selector string, rows [][]string) {
	p.t.Helper()
	await(p.t, func() string {
		texts := p.texts(selector)
		if len(texts) != len(rows) {
			return fmt.Sprintf("%s has %d matches, want %d: %q", selector, len(texts), len(rows), texts)
		}
		for i, row := range rows {
			if amiss := lacking(fmt.Sprintf("%s[%d]", selector, i), texts[i], row); amiss != "" {
				return amiss
			}
		}
		return ""
	})
}

// lacking does not take a part of a number for the number: "15%" lacks "5%".
func lacking(where, text string, want []string) (amiss string) {
	for _, part := range want {
		if !regexp.MustCompile(`(^|[^\d.])` + regexp.QuoteMeta(part) + `($|\D)`).MatchString(text) {
			return fmt.Sprintf("%s lacks %q: %q", where, part, text)
		}
	}
	return ""
}

// hides waits until nothing visible matches.
func (p *tab) hides(selector string) {
	p.t.Helper()
	p.showsRows(selector, nil)
}

// settle waits until nothing is loading.
func (p *tab) settle() {
	p.t.Helper()
	p.hides(`[aria-busy="true"]`)
}

// click presses the mouse on the first match, once it is enabled, still and not covered.
func (p *tab) click(selector string) {
	p.t.Helper()
	var at []float64
	await(p.t, func() string {
		at = call[[]float64](p, `async selector => {
			const e = document.querySelector(selector);
			if (!e?.checkVisibility() || e.matches(":disabled, [aria-disabled=true]")) return [];
			e.scrollIntoView({block: "center", behavior: "instant"});
			const before = e.getBoundingClientRect();
			await new Promise(requestAnimationFrame);
			const box = e.getBoundingClientRect(), x = box.x + box.width / 2, y = box.y + box.height / 2;
			return box.y === before.y && e.contains(document.elementFromPoint(x, y)) ? [x, y] : [];
		}`, selector)
		if len(at) == 0 {
			return selector + " cannot be clicked"
		}
		return ""
	})
	p.do(chromedp.MouseClickXY(at[0], at[1]))
}

// press sends keys to whatever has the focus.
func (p *tab) press(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
}

// fill pastes over what a field holds.
func (p *tab) fill(selector, text string) {
	p.t.Helper()
	p.shows(selector)
	call[bool](p, `selector => { const e = document.querySelector(selector); e.focus(); e.select(); return true }`, selector)
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	_, err := chromedp.Call(ctx, input.InsertText, input.InsertTextParams{Text: text})
	check(p.t, err)
}

// enter fills a field, and presses Enter in it.
func (p *tab) enter(selector, text string) {
	p.t.Helper()
	p.fill(selector, text)
	p.press(kb.Enter)
}

// choose sets a menu or a slider, with the events that a user's choice sends.
func (p *tab) choose(selector, value string) {
	p.t.Helper()
	await(p.t, func() string {
		return call[string](p, `(selector, value) => {
			const e = document.querySelector(selector);
			if (!e || e.options && ![...e.options].some(o => o.value === value)) return selector + " does not offer " + value;
			e.value = value;
			for (const type of ["input", "change"]) e.dispatchEvent(new Event(type, {bubbles: true}));
			return "";
		}`, selector, value)
	})
}

// tabTo presses Tab until a match has the focus, which must then be marked.
func (p *tab) tabTo(selector string) {
	p.t.Helper()
	p.shows(selector)
	const mostStops = 200
	for range mostStops {
		p.press(kb.Tab)
		if !p.focused(selector) {
			continue
		}
		if call[bool](p, `() => { const s = getComputedStyle(document.activeElement); return s.outlineStyle === "none" && s.boxShadow === "none" }`) {
			p.t.Errorf("nothing shows that %s has the focus", selector)
		}
		return
	}
	p.t.Fatalf("Tab does not reach %s", selector)
}

func (p *tab) focused(selector string) bool {
	p.t.Helper()
	return call[bool](p, `selector => document.activeElement.matches(selector)`, selector)
}

// prefer sets the system's colour scheme, and turns off the transitions between them.
func (p *tab) prefer(scheme string) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
		{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
	}})
	check(p.t, err)
}
