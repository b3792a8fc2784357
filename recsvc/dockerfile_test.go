package main

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// These tests check the Dockerfile's promises without building it. TestImage builds it.

func lastStage(t *testing.T) string {
	t.Helper()
	_, stage, _ := strings.Cut(string(readFile(t, "../Dockerfile")), "FROM scratch")
	return stage
}

// The image has no files but those that the Dockerfile copies.
func TestImageHasTimeZonesAndCARoots(t *testing.T) {
	packages := output(t, exec.CommandContext(t.Context(), "go", "list", "-deps", "."))
	if !slices.Contains(strings.Fields(packages), "time/tzdata") {
		t.Error("the program lacks time/tzdata, so it ignores TZ where there are no zone files")
	}
	if !strings.Contains(lastStage(t), "/etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/") {
		t.Error("the image lacks CA roots where Go looks for them")
	}
}

// healthCheck returns the arguments with which the image's health check runs recsvc.
func healthCheck(t *testing.T) []string {
	t.Helper()
	var command []string
	match := regexp.MustCompile(`(?m)^HEALTHCHECK .*CMD (.*)`).FindStringSubmatch(lastStage(t))
	if match == nil || json.Unmarshal([]byte(match[1]), &command) != nil || len(command) == 0 || command[0] != "/recsvc" {
		t.Fatalf("the health check is %q; with no shell, it must be a JSON array that begins with /recsvc", match)
	}
	return command[1:]
}

func TestHealthCheckFollowsTheServersVariables(t *testing.T) {
	certificates := writeCertificate(t)
	for name, variables := range map[string][]string{
		"open": nil,
		"keys and TLS": {
			"RECSVC_ADMIN_KEY=a-key-for-this-test",
			"RECSVC_TLS_CERT=" + filepath.Join(certificates, "cert.pem"),
			"RECSVC_TLS_KEY=" + filepath.Join(certificates, "key.pem"),
		},
	} {
		t.Run(name, func(t *testing.T) {
			command := func(listen string, args ...string) *exec.Cmd {
				cmd := programtest.Command(t, args...)
				cmd.Env = slices.Concat(cmd.Env, variables, []string{"RECSVC_LISTEN=" + listen})
				return cmd
			}
			server := programtest.Start(t, command("127.0.0.1:0", "serve", "--allow-empty", "--data", t.TempDir())).Server(t)
			port := server.URL[strings.LastIndex(server.URL, ":"):] // The image's address has no host either.

			if got, want := output(t, command(port, healthCheck(t)...)), server.URL+" is up.\n"; got != want {
				t.Errorf("the check printed %q, want %q", got, want)
			}
			checkUnhealthy(t, command(port, "health", "--ready"), "no plan has been made")
			server.Interrupt()
			checkUnhealthy(t, command(port, healthCheck(t)...), "nothing listens at "+server.URL)
		})
	}
}

// checkUnhealthy expects the status that Docker takes to mean unhealthy, and a cause.
func checkUnhealthy(t *testing.T, cmd *exec.Cmd, cause string) {
	t.Helper()
	_, err := programtest.Output(cmd)
	if err == nil || cmd.ProcessState.ExitCode() != 1 || !strings.Contains(err.Error(), cause) {
		t.Errorf("the check ended with %v, want status 1 and %q", err, cause)
	}
}

func TestComposeChecksTheHealthOnlyOfServers(t *testing.T) {
	var compose struct {
		Services map[string]struct {
			Build       string
			Command     []string
			Healthcheck struct{ Disable bool }
		}
	}
	check(t, yaml.Unmarshal(readFile(t, "../compose.yaml"), &compose))
	ours := 0
	for name, service := range compose.Services {
		if service.Build == "" {
			continue
		}
		ours++
		if serves := len(service.Command) == 0 || service.Command[0] == "serve"; serves == service.Healthcheck.Disable {
			t.Errorf("%s: the health check must be disabled for exactly the services that serve nothing", name)
		}
	}
	if ours == 0 {
		t.Error("no service is built from the Dockerfile")
	}
}

// writeCertificate returns a folder, readable by all, with cert.pem and key.pem. The certificate
// is for 127.0.0.1, and is its own authority.
func writeCertificate(t *testing.T) (folder string) {
	t.Helper()
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	key, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	check(t, err)
	folder = t.TempDir()
	for name, block := range map[string]*pem.Block{
		"cert.pem": {Type: "CERTIFICATE", Bytes: server.Certificate().Raw},
		"key.pem":  {Type: "PRIVATE KEY", Bytes: key},
	} {
		check(t, os.WriteFile(filepath.Join(folder, name), pem.EncodeToMemory(block), 0o644))
	}
	return folder
}
