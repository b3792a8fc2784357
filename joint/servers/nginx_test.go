package servers

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/catalogtest"
)

func TestNginxRoutesAsTheRouterDoes(t *testing.T) {
	page, err := os.ReadFile("../../docs/edge.md")
	if err != nil {
		t.Fatal(err)
	}
	_, config, _ := strings.Cut(string(page), "```nginx\n")
	config, _, _ = strings.Cut(config, "```")
	site := newSite("", catalog.NginxHash, 4e11, 1e12, 25e11)
	for i, weight := range mustRouter(t, site).Weights() {
		backend := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, i) }))
		t.Cleanup(backend.Close)
		line := func(url string) string {
			return fmt.Sprintf("server %s weight=%d;", strings.TrimPrefix(url, "http://"), weight)
		}
		config = replace(t, config, line(site.Servers[i].URL), line(backend.URL))
		site.Servers[i].URL = backend.URL
	}
	if strings.Count(config, "weight=") != len(site.Servers) {
		t.Fatalf("the page has servers that this test does not stand in for:\n%s", config)
	}
	router, front := mustRouter(t, site), startNginx(t, config)
	for i := range 300 {
		for _, id := range []string{strconv.Itoa(i), fmt.Sprint("ação nº ", i)} {
			got := get(t, fmt.Sprintf("http://%s/titles/%s/720p/%d.m4s?token=%d", front, url.PathEscape(id), i%7, i))
			if want := strconv.Itoa(router.Server(id)); got != want {
				t.Fatalf("nginx sends %q to server %s, and the router to %s", id, got, want)
			}
		}
	}
}

func replace(t *testing.T, config, line, with string) string {
	t.Helper()
	if !strings.Contains(config, line) {
		t.Fatalf("the page lacks %q", line)
	}
	return strings.Replace(config, line, with, 1)
}

// startNginx serves an http block on a free loopback port, and returns that address.
// nginx runs as one process and writes only to its own folder, so any user can start it.
func startNginx(t *testing.T, block string) string {
	t.Helper()
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	nginx, dir := catalogtest.Program(t, "nginx", "nginx-light"), t.TempDir()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	_ = listener.Close()
	config := "daemon off; master_process off; pid nginx.pid; error_log stderr; events {} http { access_log off;\n"
	for _, module := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		config += module + "_temp_path temp;\n"
	}
	config += replace(t, block, "listen 80;", "listen "+address+";") + "}"
	if err := os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), nginx, "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	cmd.Stderr = t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			return address
		}
	}
	t.Fatal("nginx did not start")
	return ""
}

func get(t *testing.T, url string) string {
	t.Helper()
	client := http.Client{Timeout: time.Minute}
	response, err := client.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return string(body)
}
