package migrations

// plays takes format 1 to 2, which adds plays and the overlay of ratings, and changes no record. The number
// keeps an earlier recsvc out: it would drop both from the head, and miss them in an erasure.
var plays = Migration{
	Name:  "make room for plays",
	Apply: func(old Records, put Put) error { return old(put) },
}
