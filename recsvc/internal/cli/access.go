package cli

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/recsvc/internal/api"
)

const defaultListen = "127.0.0.1:8080"

// defaultRateLimit is beyond what a load test from one machine reaches.
const defaultRateLimit = 1_000_000

func verbatim(text string) (string, error) { return text, nil }

var (
	origins = syntax[string]{"origin", verbatim, func(origin string) string { return origin }}
	// accessKeys are never shown. They are checked later, since pflag quotes a value that it refuses.
	accessKeys = syntax[string]{"key", verbatim, func(string) string { return "" }}
)

// exposure is where, how and to whom the API is offered.
type exposure struct {
	listen            string
	access            api.Access
	certFile, keyFile string
}

func (e *exposure) addFlags(flags *pflag.FlagSet) {
	e.access.RateLimit = defaultRateLimit
	flags.StringVar(&e.listen, "listen", defaultListen, "`address` to listen on; any address but loopback needs keys")
	flags.Var(accessKeys.many(&e.access.RecommendKeys), "recommend-key", "keys that may only ask for lists; write TENANT:KEY to limit a key to one tenant's titles")
	flags.Var(accessKeys.many(&e.access.ReadKeys), "read-key", "keys that may also read records, plans and metrics; each is KEY or TENANT:KEY")
	flags.Var(accessKeys.many(&e.access.WriteKeys), "write-key", "keys that may also change records; each is KEY or TENANT:KEY")
	flags.Var(accessKeys.many(&e.access.AdminKeys), "admin-key", "keys that may do everything")
	flags.Var(origins.many(&e.access.Origins), "cors-origin", "origins whose web pages may call the API; an example is https://app.example.com")
	flags.StringVar(&e.access.PublicURL, "public-url", "", "`address` at which players reach this service; links to manifests begin with it (default the request's)")
	flags.Var(counts.one(&e.access.RateLimit), "rate-limit", "requests a second allowed for each key; requests without a key are counted by client address, and 0 sets no limit")
	flags.StringVar(&e.certFile, "tls-cert", "", "PEM `file` with the certificate chain for HTTPS")
	flags.StringVar(&e.keyFile, "tls-key", "", "PEM `file` with the certificate's private key")
}

// check finds what is wrong with the settings before anything is opened.
func (e *exposure) check() error {
	if err := e.access.Check(e.listen); errors.Is(err, api.ErrNeedsKeys) {
		return fmt.Errorf("%w; set RECSVC_ADMIN_KEY, RECSVC_WRITE_KEY, RECSVC_READ_KEY or RECSVC_RECOMMEND_KEY (or a flag such as --admin-key) "+
			"to a secret such as `openssl rand -hex 32` prints, or use --listen 127.0.0.1:8080", err)
	} else if err != nil {
		return err
	}
	_, err := e.tlsConfig()
	return err
}

// tlsConfig returns nil for plain HTTP.
func (e *exposure) tlsConfig() (*tls.Config, error) {
	if e.certFile == "" && e.keyFile == "" {
		return nil, nil
	} else if e.certFile == "" || e.keyFile == "" {
		return nil, errors.New("--tls-cert and --tls-key must be given together")
	} else if strings.Contains(e.certFile+e.keyFile, "-----BEGIN") { // The next error would print it.
		return nil, errors.New("--tls-cert and --tls-key take the names of files, not their contents")
	}
	certificate, err := tls.LoadX509KeyPair(e.certFile, e.keyFile)
	if err != nil {
		return nil, fmt.Errorf("cannot use --tls-cert %s with --tls-key %s: %w", e.certFile, e.keyFile, err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}

func (e *exposure) warnOfShortKeys(log *slog.Logger) {
	const least = 16
	if slices.ContainsFunc(e.access.AllKeys(), func(key string) bool {
		_, secret := api.SplitKey(key)
		return len(secret) < least
	}) {
		log.Warn("a key is short enough to be guessed", "advised_length", least)
	}
}

// curlOptions are those that a request to this server needs, each followed by a space.
func (e *exposure) curlOptions() string {
	if !e.access.HasKeys() {
		return ""
	}
	key := "YOUR_KEY"
	for _, name := range []string{variable("admin-key"), variable("write-key"), variable("read-key"), variable("recommend-key")} {
		if value := os.Getenv(name); value != "" && !strings.Contains(value, ",") {
			key = "$" + name
		}
	}
	return `-H "Authorization: Bearer ` + key + `" `
}
