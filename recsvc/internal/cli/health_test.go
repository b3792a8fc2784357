package cli

import "testing"

func TestHealthFindsTheServerOfAnyListenAddress(t *testing.T) {
	for listen, want := range map[string]string{
		":8080":             "http://127.0.0.1:8080",
		"0.0.0.0:80":        "http://127.0.0.1:80",
		"[::]:8080":         "http://127.0.0.1:8080",
		"[::1]:8080":        "http://[::1]:8080",
		"[fe80::1%eth0]:80": "http://[fe80::1%25eth0]:80",
		"node1:8080":        "http://node1:8080",
		"8080":              "",
	} {
		if got, err := listenerURL(listen, false); got != want || (err != nil) != (want == "") {
			t.Errorf("--listen %s: got %q and %v, want %q", listen, got, err, want)
		}
	}
}
