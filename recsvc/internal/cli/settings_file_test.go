package cli

import (
	"os"
	"strings"
	"testing"
)

// configured returns what a settings file with this text gives a flag of serve or refresh.
func configured(t *testing.T, text, name string) (string, error) {
	t.Helper()
	if err := os.WriteFile(defaultConfig, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	root := NewRoot()
	settings, err := readConfig("", root)
	if err != nil {
		return "", err
	}
	for _, cmd := range root.Commands() {
		if flag := cmd.Flags().Lookup(name); flag != nil && (cmd.Name() == "serve" || cmd.Name() == "refresh") {
			return settings[name].typedFor(flag), nil
		}
	}
	t.Fatalf("there is no flag %s", name)
	return "", nil
}

func TestSettingsAreReadAsTheyAreWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, test := range []struct{ text, flag, want string }{
		{"data: 007", "data", "007"},
		{"data: 1.10", "data", "1.10"},
		{"data: 2024-01-05", "data", "2024-01-05"},
		{"data: mine\u00a0", "data", "mine"},
		{"data: ' mine'", "data", " mine"},
		{"data:", "data", ""},
		{"admin-key: 12345678901234567890123456789012", "admin-key", "12345678901234567890123456789012"},
		{"read-key: &keys [0123, 12e34]\nAdmin_Key: *keys", "admin-key", "0123,12e34"},
		{"seed: 18446744073709551615", "seed", "18446744073709551615"},
		{"seed: 1_000", "seed", "1000"},
		{"count: 010", "count", "010"},
		{"count: 2.0", "count", "2"},
		{"capacity: 1.5e12", "capacity", "1500000000000"},
		{"capacity: 1.5TB", "capacity", "1.5TB"},
		{"include-seen: yes", "include-seen", "true"},
		{"next-episodes: Off", "next-episodes", "false"},
		{"\ufeff---\r\ncount: 5\r\n---\r\n", "count", "5"},
		{"\xff\xfeg\x00a\x00p\x00:\x00 \x001\x00", "gap", "1"},
		{"# Nothing is set yet.", "count", ""},
	} {
		if got, err := configured(t, test.text, test.flag); err != nil || got != test.want {
			t.Errorf("%q: got %q and %v, want %q", test.text, got, err, test.want)
		}
	}
}

func TestAFaultInTheSettingsNamesItsLineAndNoValue(t *testing.T) {
	t.Chdir(t.TempDir())
	for text, want := range map[string]string{
		"count: 2\n---\nadmin-key: secret":        "2: a second document begins",
		"admin-key: secret\nAdmin_Key: secret":    "2: admin-key is given twice, first at recsvc.yaml:1",
		"count: 2\nheader:\n  - Token: secret":    "2: header must be a value or a list of values",
		"count: {}":                               "1: count must be a value",
		"admin-key:secret":                        "1: a setting is a name, a colon, a space and a value",
		"gap: 0\nadmin-key:\u00a0secret\nseed: 1": "2: the line holds a no-break space",
		"count: 2\n# R\xe9glages":                 "2: this is not UTF-8",
		"count: 2\nadmin-key: \x1b[32msecret":     "2: the line holds a control character",
		"```yaml\ncount: 2\n```":                  "1: this is not YAML",
	} {
		_, err := configured(t, text, "count")
		if err == nil || !strings.HasPrefix(err.Error(), "recsvc.yaml:"+want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAMergeKeyGivesTheSettingsThatTheFileLacks(t *testing.T) {
	for text, want := range map[string]string{
		"<<: {count: 4, seed: 2}\ncount: 5":        "count 5 seed 2",
		"<<: [{count: 4}, {count: 6, seed: 2}]":    "count 4 seed 2",
		"<<: &itself {count: 4, <<: *itself}":      "count 4",
		"fill-budget: 1GB\n<<: {fill_budget: 2GB}": "fill-budget 1GB",
		"<<: 4": "<< 4", // It is then refused as an unknown key.
	} {
		pairs, err := parseConfig(defaultConfig, []byte(text))
		var words []string
		for _, node := range pairs {
			words = append(words, node.Value)
		}
		if got := strings.Join(words, " "); got != want || err != nil {
			t.Errorf("%q gives %q and error %v, want %q", text, got, err, want)
		}
	}
}
