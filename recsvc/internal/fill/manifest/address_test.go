package manifest

import (
	"strings"
	"testing"
)

// spellings are what a browser requests for a reference in /film/index?token=abc.
var spellings = map[string]string{
	"Quay (1999)_0.ts":   "/film/Quay%20(1999)_0.ts",
	"é!$&'*+,;=@[]~.ts":  "/film/%C3%A9!$&'*+,;=@[]~.ts",
	"\"<>^`{|}":          "/film/%22%3C%3E%5E%60%7B%7C%7D",
	"%41%c3%a9%2F b":     "/film/%41%c3%a9%2F%20b",
	"100% é.ts":          "/film/100%%20%C3%A9.ts",
	"a?é \"'<>^`{|}\\#x": "/film/a?%C3%A9%20%22%27%3C%3E^`{|}\\",
	`..\b\c`:             "/b/c",
	"a/%2E%2e/b":         "/film/b",
	"a//b/../c":          "/film/a//c",
	"../../../x/.":       "/x/",
	" a\t\r\nb ":         "/film/ab",
	"1:2.ts":             "/film/1:2.ts",
	"a?":                 "/film/a?",
	"":                   "/film/index?token=abc",
	"?b":                 "/film/index?b",
	"http:a":             "/film/a",
	"HTTPS://edge.test":  "/",
	"//edge.test//a (b)": "//a%20(b)",
}

func TestAddressesAreSpelledAsBrowsersDo(t *testing.T) {
	for ref, want := range spellings {
		address, err := Resolve(base, ref)
		if err != nil {
			t.Fatalf("%q: %v", ref, err)
		}
		if got := Verbatim(address).RequestURI(); got != want || address.Host != base.Host {
			t.Errorf("%q is %q on %q, want %q", ref, got, address.Host, want)
		}
	}
}

// FuzzResolve checks that no reference can break a request line, and that a spelling is final.
func FuzzResolve(f *testing.F) {
	for ref := range spellings {
		f.Add(ref)
	}
	f.Fuzz(func(t *testing.T, ref string) {
		address, err := Resolve(base, ref)
		if err != nil || address.Host == "" {
			return
		}
		target := Verbatim(address).RequestURI()
		if target[0] != '/' || strings.ContainsFunc(target, func(r rune) bool { return r <= ' ' || r > '~' || r == '#' }) {
			t.Fatalf("%q is sent as %q", ref, target)
		}
		again, err := Resolve(base, "//edge.test"+target)
		if err != nil || Verbatim(again).RequestURI() != target {
			t.Fatalf("%q became %v, with error %v", target, again, err)
		}
	})
}
