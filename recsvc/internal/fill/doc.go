// Package fill has the servers of each site hold what a plan gives them. It
// requests every planned rendition through its server, as a player would, until
// the server says that it holds it, and records that in the store. It connects
// to nothing but those servers.
//
// A file with slices is checked by asking for one byte in each slice, and for the last. If one
// misses, the file is read four more times.
//
// A cache stores a file even if the request is broken off, so the size of the next file is
// estimated before it is requested: from the catalog, and once that proves too small, as the
// largest so far. It is never taken to be less than the byte ranges that a manifest names in it.
package fill
