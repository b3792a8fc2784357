// Package adoptiontest follows docs/adopting.md as a reader would.
//
// Its tests take the commands and files out of the page, and run them in order in a shell, against
// the program and a real nginx. Only the ports are changed. A command that no test runs is a failure.
package adoptiontest
