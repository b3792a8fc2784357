package filltest

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

// Without a master, nginx is one process that keeps the test's user, root or not.
const nginxConfig = `
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
	access_log off;
	client_body_temp_path body;
	proxy_temp_path proxy;
	fastcgi_temp_path fastcgi;
	uwsgi_temp_path uwsgi;
	scgi_temp_path scgi;
	proxy_cache_path cache keys_zone=video:1m inactive=1h;
	server {
		listen %s;
		location / {
			proxy_pass %s;
			proxy_cache video;
			proxy_cache_valid 200 1h;
			add_header X-Cache-Status $upstream_cache_status always;
			%s
		}
	}
}
`

// edge is a caching nginx on loopback.
type edge struct {
	name, address, folder string
	stop                  func()
}

func (e *edge) url() string { return "http://" + e.address }

func startEdge(t *testing.T, name string, from *origin) *edge {
	return startEdgeWith(t, name, from, "")
}

// startEdgeWith adds directives to the server's one location.
func startEdgeWith(t *testing.T, name string, from *origin, directives string) *edge {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	e := &edge{name: name, address: free.Addr().String(), folder: t.TempDir()}
	check(t, free.Close())
	check(t, os.WriteFile(filepath.Join(e.folder, "nginx.conf"), fmt.Appendf(nil, nginxConfig, e.address, from.URL, directives), 0o600))
	e.start(t)
	return e
}

func (e *edge) start(t *testing.T) {
	program := "/usr/sbin/nginx" // Debian leaves this folder out of a user's PATH.
	if _, err := os.Stat(program); err != nil {
		program = catalogtest.Program(t, "nginx", "nginx-light")
	}
	cmd := exec.CommandContext(t.Context(), program, "-p", e.folder, "-c", "nginx.conf", "-e", "error.log")
	check(t, cmd.Start())
	e.stop = func() {
		_ = cmd.Process.Kill() // It may have ended.
		_ = cmd.Wait()
	}
	t.Cleanup(e.stop)
	for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", e.address); err == nil {
			check(t, conn.Close())
			return
		}
	}
	log, _ := os.ReadFile(filepath.Join(e.folder, "error.log")) // It may not have got so far.
	t.Fatalf("nginx did not start: %s", log)
}

// hit returns a file, which must come from the cache.
func (e *edge) hit(t *testing.T, path string) []byte {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, e.url()+path, nil)
	check(t, err)
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	if status := response.Header.Get("X-Cache-Status"); response.StatusCode != http.StatusOK || status != "HIT" {
		t.Errorf("%s on %s: %s, %s", path, e.name, response.Status, status)
	}
	return body
}
