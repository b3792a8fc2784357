package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// TestImage builds the Dockerfile with buildah, and takes the image through the manual's steps.
// It pulls no image. Its containers share this machine's network, so they listen on loopback.
func TestImage(t *testing.T) {
	if os.Getenv("RECSVC_TEST_IMAGE") != "1" {
		t.Skip("compiles the program again, and needs root and buildah: set RECSVC_TEST_IMAGE=1 to run it")
	}
	const version = "v0.0.0-test"
	b := buildah{t: t, program: catalogtest.Program(t, "buildah", "buildah"), storage: t.TempDir()}
	certificates := writeCertificate(t)
	mounts := b.buildStandIn(filepath.Join(certificates, "cert.pem"))
	b.build("recsvc", "..", append(mounts, "--build-arg", "VERSION="+version)...)

	var image struct {
		Docker struct {
			Config struct {
				Entrypoint, Cmd []string
				Healthcheck     struct{ Test []string }
			}
		}
	}
	check(t, json.Unmarshal([]byte(output(t, b.command("inspect", "--type", "image", "recsvc"))), &image))
	config := image.Docker.Config
	if test := config.Healthcheck.Test; len(test) < 2 || test[0] != "CMD" {
		t.Fatalf("the health check is %q, want a command that needs no shell", test)
	}

	c := b.container("recsvc", certificates+":/tls:ro")
	c.variables = []string{
		"TZ=Asia/Kolkata", "RECSVC_LISTEN=127.0.0.1:0", "RECSVC_ADMIN_KEY=a-key-for-this-test", "RECSVC_KEY=a-key-for-this-test",
		"RECSVC_TLS_CERT=/tls/cert.pem", "RECSVC_TLS_KEY=/tls/key.pem",
	}
	recsvc := func(args ...string) *exec.Cmd { return c.command(slices.Concat(config.Entrypoint, args)...) }
	if got := output(t, recsvc("version")); !strings.HasPrefix(got, "recsvc "+version+" ") {
		t.Errorf("the version is %q, want %s", got, version)
	}
	// The image's user can write to /tmp and to the volume.
	output(t, recsvc("generate", "/tmp/inputs", "--users", "50", "--titles", "100", "--ratings", "1000"))
	output(t, recsvc("import", "/tmp/inputs"))
	output(t, recsvc("refresh", "--capacity", "20GB"))

	server := programtest.Start(t, recsvc(config.Cmd...)).Server(t)
	if !regexp.MustCompile(`time=\S+\+05:30 `).MatchString(server.Log()) {
		t.Errorf("the log does not have the time of TZ:\n%s", server.Log())
	}
	c.variables = append(c.variables, "RECSVC_LISTEN="+strings.TrimPrefix(server.URL, "https://"))
	output(t, c.command(config.Healthcheck.Test[1:]...))
	// Unlike the health check, this verifies the server's certificate, against the image's roots.
	if got := output(t, recsvc("recommend", "--server", server.URL, "--json", "1")); !strings.Contains(got, `"title_id"`) {
		t.Errorf("the server recommends nothing: %s", got)
	}

	server.Interrupt()
	checkUnhealthy(t, c.command(config.Healthcheck.Test[1:]...), "nothing listens")
}

// buildah keeps its images and containers in a folder of the test's.
type buildah struct {
	t                *testing.T
	program, storage string
}

func (b buildah) command(args ...string) *exec.Cmd {
	private := []string{"--storage-driver", "vfs", "--root", filepath.Join(b.storage, "root"), "--runroot", filepath.Join(b.storage, "run")}
	return exec.CommandContext(b.t.Context(), b.program, append(private, args...)...)
}

// build makes an image in Docker's format, since the OCI's has no health check.
func (b buildah) build(tag, folder string, flags ...string) {
	b.t.Helper()
	always := []string{"build", "--isolation", "chroot", "--format", "docker", "--pull-never", "--tag", tag}
	output(b.t, b.command(slices.Concat(always, flags, []string{folder})...))
}

// buildStandIn makes an image with the name of the Dockerfile's base, whose only CA root is in a file.
// It returns the flags that mount the rest into a build: this machine's programs, Go and Go's caches.
func (b buildah) buildStandIn(rootFile string) (mounts []string) {
	t := b.t
	t.Helper()
	var env struct{ GOROOT, GOMODCACHE, GOCACHE, GOFLAGS string }
	check(t, json.Unmarshal([]byte(output(t, exec.CommandContext(t.Context(), "go", "env", "-json"))), &env))
	output(t, exec.CommandContext(t.Context(), "go", "mod", "download")) // The build itself is offline.

	context := t.TempDir()
	files := filepath.Join(context, "files")
	check(t, os.MkdirAll(filepath.Join(files, "etc/ssl/certs"), 0o755))
	check(t, os.WriteFile(filepath.Join(files, "etc/ssl/certs/ca-certificates.crt"), readFile(t, rootFile), 0o644))
	check(t, os.Mkdir(filepath.Join(files, "tmp"), 0o755))
	for _, folder := range []string{"bin", "lib", "lib64"} {
		check(t, os.Symlink("usr/"+folder, filepath.Join(files, folder))) // Debian keeps them all in /usr.
	}
	dockerfile := fmt.Sprintf("FROM scratch\nCOPY files/ /\nENV PATH=/goroot/bin:/usr/bin GOMODCACHE=/modules GOCACHE=/cache GOPROXY=off GOFLAGS=%q\n", env.GOFLAGS)
	check(t, os.WriteFile(filepath.Join(context, "Dockerfile"), []byte(dockerfile), 0o644))

	base := regexp.MustCompile(`(?m)^FROM (\S+)`).FindSubmatch(readFile(t, "../Dockerfile"))[1]
	b.build(string(base), context)
	return []string{
		"--volume", "/usr:/usr:ro",
		"--volume", env.GOROOT + ":/goroot:ro",
		"--volume", env.GOMODCACHE + ":/modules:ro",
		"--volume", env.GOCACHE + ":/cache",
	}
}

// A container keeps its files from one command to the next.
type container struct {
	buildah      buildah
	name, volume string
	// Of two variables with one name, the later counts.
	variables []string
}

func (b buildah) container(image, volume string) *container {
	b.t.Helper()
	name := output(b.t, b.command("from", "--pull-never", image))
	return &container{buildah: b, name: strings.TrimSpace(name), volume: volume}
}

func (c *container) command(args ...string) *exec.Cmd {
	flags := []string{"run", "--isolation", "chroot", "--volume", c.volume}
	for _, variable := range c.variables {
		flags = append(flags, "--env", variable)
	}
	return c.buildah.command(slices.Concat(flags, []string{c.name, "--"}, args)...)
}
