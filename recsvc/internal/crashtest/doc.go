// Package crashtest holds the whole program to its promises about stored data:
// the data outlives a kill at any moment, and a later version opens it. The
// package has only tests.
package crashtest
