package filltest

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// Without a master, nginx is one process that keeps the test's user, root or not.
const nginxConfig = `
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
	log_format answers '$upstream_cache_status $status $request_uri';
	log_format cached '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent '
		'"$http_referer" "$http_user_agent" $upstream_cache_status';
	access_log access.log answers;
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

func startEdge(t *testing.T, name string, from *origin) *edge {
	return startEdgeWith(t, name, from, "")
}

// startEdgeWith starts a caching nginx, and adds directives to its one location.
func startEdgeWith(t *testing.T, name string, from *origin, directives string) *edge {
	e := newEdge(t, name)
	check(t, os.WriteFile(filepath.Join(e.folder, "nginx.conf"), fmt.Appendf(nil, nginxConfig, e.address, from.URL, directives), 0o600))
	e.command = []string{daemon(t, "nginx", "nginx-light"), "-p", e.folder, "-c", "nginx.conf", "-e", "stderr"}
	e.statusHeader = "X-Cache-Status"
	e.readLog = func() ([]byte, error) { return os.ReadFile(filepath.Join(e.folder, "access.log")) }
	e.start(t)
	return e
}
