package loaders

import "github.com/recsvc/recsvc/catalog"

var renditionsCSV = layout{
	kind: "renditions",
	name: "renditions.csv",
	columns: []column{
		titleIDColumn,
		{name: "resolution", aliases: []string{"res", "quality", "height"}},
		{name: "size_bytes", aliases: []string{"size", "bytes", "filesize", "sizeinbytes"}},
		{name: "url", aliases: []string{"urls", "path", "paths"}, optional: true},
	},
	wanted: func(s Sink) bool { return s.Rendition != nil },
	read: func(in *input) error {
		return readRows(in, parseRendition, func(r titleRendition) error { return in.sink.Rendition(r.titleID, r.rendition) })
	},
}

type titleRendition struct {
	titleID   string
	rendition catalog.Rendition
}

func parseRendition(r *row) titleRendition {
	const title, resolution, size, urls = 0, 1, 2, 3
	id := r.id(title)
	rendition := catalog.Rendition{Resolution: r.resolution(resolution), Size: r.size(size), URLs: r.list(urls)}
	r.check(rendition.Check())
	return titleRendition{id, rendition}
}
