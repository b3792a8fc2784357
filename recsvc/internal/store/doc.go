// Package store keeps titles, users, ratings, plays, views, sites and plans in an
// embedded Badger database.
//
// One small record, the head, names what is live. A writer puts its data under
// numbers that the head does not name yet and then replaces the head, so a
// [Reader] sees all of an import or a plan, or none of it, wherever the writer
// stops. A small write edits the live records instead, in one transaction.
//
// kinds.go lists the kinds of record. docs/operations.md has what an operator needs.
//
// # The folder
//
//	FORMAT               one line: "recsvc store 2"
//	badger/              the database
//	badger/ACKNOWLEDGED  where an open store notes its last write
//	badger-format-N/     the new database, during an upgrade
//
// The lock is flock on the folder, so it ends with the process. Format 2 adds plays and
// the overlay of ratings to format 1. Package migrations takes a folder's or a backup's
// records from one format to the next.
//
// # Keys
//
// A key begins with one byte for its kind. In all but c, f and h, the number of a
// generation or a plan follows, in 8 bytes, big-endian. Ids are encoded so that keys sort
// as the catalog does: numbers first, by value, and then other ids bytewise.
//
//	key                         value
//	c                           on a cluster's node, its [Position], as JSON
//	h                           the head, as JSON
//	f, site, server, title id,  the last fill of a rendition, as JSON; the names
//	  and resolution              in the key are quoted
//	t, title id                 the title and its renditions, as JSON; marked "awaited"
//	                              while only renditions have been imported
//	u, user id                  the user, as JSON
//	r, user id                  the user's ratings, in the order of their titles' ids
//	w, user id                  the index of the user's plays
//	w, byte 2, user id, page    a page of the user's plays
//	v, title id                 the title's views, by day, region and resolution
//	v, the empty id             the last day with views, as a varint of days since 1970
//	l, site, date, checksum     the lines counted of one access log, and its requests,
//	                              hits and bytes on that day, as JSON
//	n, the empty id             the sites and their servers, as JSON
//	p, part name, number        record 0 is the size of a plan's part, and the others are
//	                              its chunks of up to 256 KiB
//	p, byte 0, user id          the user's given scores: for each a title's id and a
//	                              little-endian float64
//
// The position is written in the transaction of the write that it stands for, and is left
// out of backups.
//
// # Encodings
//
// In a binary value, an id follows one byte that holds its length less one.
//
// Ratings take one key a user, so that a request reads them with one look-up, or two while
// there is an overlay. A rating takes about 12 bytes:
//
//	title  an id
//	stars  the count of half stars, or 0xff and a little-endian float32
//	time   a varint of seconds since 1970; 0 if not known
//
// A row of views is four varints: the days since the row before, the region's number, the
// resolution and the count. A record numbers its regions as they appear, and the first row
// of each ends with the length of its name and the name.
//
// A user's plays are in order of time and title, in pages of up to 512. Their index lists
// the pages, and holds up to 32 later plays itself. So a new play rewrites the index and
// now and then one page, however many imports brought the plays. Numbers are varints.
//
//	index    the count of pages; for each its number, its count of plays (plus 1,024 if
//	         any came with a list id), its first time, the seconds from there to its last
//	         play, and that play's title; then plays
//	play     a byte of flags, the seconds since the play before, and the title; then, for
//	         the flags 1, 2, 4, 8, 16 and 32, its seconds, resolution, site, list, position
//	         and verdict; 64 marks a list id that was dropped, and 128 one of ours
//	verdict  its length less one, a byte of flags, the plan, the plan's holdback in
//	         millionths, and the rendition's size and duration
//
// A backup is the line "recsvc backup 2", then each key and value behind its length as a
// varint, then a zero byte and the SHA-256 of all before it. It holds only the live
// generations and the kept plans.
//
// # Imports and plans
//
// An import gathers its rows in memory, folds repeats as it reads them, and writes nothing
// until all of its files have been read. Then it:
//
//  1. deletes whatever an interrupted writer left behind;
//  2. writes and syncs the next generation of each kind that changed;
//  3. replaces the head, in one synced write;
//  4. deletes the generations that the head no longer names.
//
// A reader keeps the generations that it began with, and does not wait for a writer. A plan
// is stored in the same way, and a rollback changes only the head.
//
// Ratings and plays are too many to copy at each import. The records that change go into an
// overlay: a second generation, which hides the first, the base, once the head names both.
//
// The overlay of ratings stays. A live write moves its user's ratings into the base, and
// the import that would take the overlay past an eighth of the base's size rewrites both.
//
// The overlay of plays is moved into the base at once, which readers cannot notice. After
// a kill it stays in use until the next import, plan or compaction. Dropping old plays
// works the same way, with a single zero byte for a deleted record.
//
// # Live writes
//
// A [Change] edits the live generation in one transaction, and is answered once that is
// synced. Changes that arrive during a sync share the next transaction, and one that is
// refused does not affect the others. Changes, imports and plans take turns.
//
// A transaction holds 2.5 MB of records. A larger batch of ratings, plays or views is
// stored as an import, and any other change past that limit is refused. Deleting views,
// or counting access logs, rewrites all views.
//
// # Damage and disk space
//
// Before it opens a folder, the store verifies Badger's MANIFEST, every table's checksums,
// the logs of recent writes (.mem), and the value logs (.vlog) that hold live records. It
// does so again before each backup, snapshot and compaction.
//
// A torn last write in a .mem file cannot be told from a kill. It is reported only if
// ACKNOWLEDGED shows that it was answered. That note may lag after a power cut, and release
// c0aa501 wrote none. A .mem file that is then deleted whole goes unnoticed too, as does
// the older of two that a kill has left.
//
// Badger writes through mapped files, where a full disk would end the process. So the
// store reports [ErrFull] unless the disk has free the size of the tables, and also:
//
//	to write    128 MiB, checked before each write and after each MiB
//	to compact  32 MiB
//	to open     4 MiB, and the size of the logs
//
// A compaction rewrites all tables. A record above 1 MiB lies in a value log, which is
// rewritten only once half of it is dead.
//
// # Longer checks
//
// The first kills a process that does nothing but store, so that many kills land inside a
// write. The second changes, cuts or removes each file of a closed and of a killed store.
//
//	go test ./recsvc/internal/store -run KilledWriter -kills 100
//	go test ./recsvc/internal/store -run DamagedFiles -damages 500
package store
