// Package crashtest holds the whole program to its promises about stored data:
// the data outlives a kill at any moment, and a later version opens it. The
// package has only tests.
//
// The tests kill the program at random moments of live writes, imports, refreshes and an
// upgrade. The store must then hold every acknowledged write once, one whole import and one
// whole plan. testdata has a store of made-up data in each format. For a longer run:
//
//	RECSVC_TEST_KILLS=100 go test ./recsvc/internal/crashtest
package crashtest
