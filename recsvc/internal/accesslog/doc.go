// Package accesslog turns the access logs of a site's caches into views and hit rates.
//
// The logs of one import are read side by side, in order of time, so that a viewing that
// spans two of them counts once. Each request is matched to a title by the renditions' urls
// or, failing that, by a template that says where in a path the title's id stands.
//
// The store remembers a log by a checksum of its opening lines, with the number of lines that
// have been counted. When the log comes again, those lines only show which viewings are under
// way, and just the lines after them add anything. Clients are told apart in memory alone.
package accesslog
