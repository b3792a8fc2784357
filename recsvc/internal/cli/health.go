package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/client"
)

const healthTimeout = 5 * time.Second

func healthCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Check that this machine's server is up",
		Long: `Ask the server for /healthz, and exit with 1 unless it answers well within 5 seconds. This is
the image's health check. It finds the server by the same variables and settings file as serve,
but cannot see flags that serve was given. It sends no key, and does not verify the certificate.`,
		Example: "  recsvc health\n  recsvc health --listen 127.0.0.1:8081 --ready",
		Args:    noArguments,
	}
	listen := cmd.Flags().String("listen", defaultListen, "the server's `address`")
	certFile := cmd.Flags().String("tls-cert", "", "the server's certificate `file`; it is not read, and only tells that the server speaks HTTPS")
	ready := cmd.Flags().Bool("ready", false, "ask for /readyz instead")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		address, err := listenerURL(*listen, *certFile != "")
		if err != nil {
			return err
		}
		path, state := "/healthz", "up"
		if *ready {
			path, state = "/readyz", "ready"
		}
		if err := askHealth(cmd.Context(), address, path); err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s is %s.\n", address, state)
		return err
	}
	return cmd
}

// listenerURL returns where this machine reaches a server that was given listen as its --listen.
func listenerURL(listen string, secure bool) (string, error) {
	host, port, err := net.SplitHostPort(listen)
	if err != nil {
		return "", fmt.Errorf("--listen %q is not an address such as %s", listen, defaultListen)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	address := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}
	if secure {
		address.Scheme = "https"
	}
	return address.String(), nil
}

func askHealth(ctx context.Context, address, path string) error {
	probe, err := client.NewProbe(address)
	if err != nil {
		return fmt.Errorf("--listen leads to %s, which is not a server's address", address)
	}
	ctx, cancel := context.WithTimeout(ctx, healthTimeout)
	defer cancel()
	body, err := probe.Do(ctx, http.MethodGet, path, "", nil)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("nothing listens at %s; if the server has another address, set %s to it", address, variable("listen"))
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("%s did not answer within %v", address, healthTimeout)
	case err != nil:
		return err
	}
	return body.Close()
}
