package cli

import (
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

var (
	logFormats = []string{"text", "json"}
	logLevels  = []string{"debug", "info", "warn", "error"}
)

// logging is how a server writes its log.
type logging struct{ format, level string }

func (l *logging) addFlags(flags *pflag.FlagSet) {
	l.format, l.level = "text", "info"
	flags.Var(oneOf("format", logFormats).one(&l.format), "log-format", "format of the log: text or json")
	flags.Var(oneOf("level", logLevels).one(&l.level), "log-level", "least level to log: debug, info, warn or error; debug logs every request")
}

func (l *logging) logger(w io.Writer) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(l.level)) // The flag admits only slog's names.
	options := &slog.HandlerOptions{Level: level}
	if l.format == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}

// oneOf is the syntax of a choice among lower-case words.
func oneOf(name string, words []string) syntax[string] {
	parse := func(text string) (string, error) {
		if word := strings.ToLower(text); slices.Contains(words, word) {
			return word, nil
		}
		return "", fmt.Errorf("%q is not one of %s", text, strings.Join(words, ", "))
	}
	return syntax[string]{name, parse, func(word string) string { return word }}
}
