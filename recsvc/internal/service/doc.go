// Package service keeps one store in service. Every write passes through it, on
// its way to the store or to the cluster's log, and it then swaps in a snapshot
// that reflects the write. It knows nothing of HTTP.
//
// After a start or a new plan, it scores every user in the background, and keeps a shortlist
// of each: the leading titles overall, of each genre and of the cache, with bounds on the
// rest. A write about a user drops only that user's shortlist.
//
// # Title writes
//
// A title write is stored, and noted as pending. One step revises the snapshot for all pending
// titles, when a request needs them or after a quarter of a second. It reads only those titles,
// and keeps the model open. While requests wait for a step, further title writes wait for their
// own, so that a stream of them does not hold up serving.
//
// A change of name, urls, sizes, dates or duration, or a withdrawal, copies the list of titles
// and shares the rest. Any other change numbers and groups the titles again. Shortlists are
// kept, except after:
//
//   - a change of genres, a deletion, a new series, or another first episode on offer;
//   - a change to the resolutions of a title that the plan caches;
//   - a new film or later episode that the model knows, or whose genres few titles have;
//   - an import that alters titles, users, ratings or plays.
//
// Where shortlists are kept, two kinds of user are scored again when they next ask: those who
// are under way in a series that changed and, after a new title, those who had rated or played
// one that the catalog lacked.
package service
