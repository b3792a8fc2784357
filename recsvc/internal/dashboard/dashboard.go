package dashboard

import (
	"embed"
	"path"
)

// Page names the file that loads all the others.
const Page = "index.html"

//go:embed assets
var assets embed.FS

// mediaTypes are fixed, since a machine's own table may give scripts a type that browsers refuse.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// File returns one of the dashboard's files, if there is one of that name.
func File(name string) (content []byte, mediaType string, ok bool) {
	content, err := assets.ReadFile("assets/" + name)
	return content, mediaTypes[path.Ext(name)], err == nil
}
