// Package failovertest holds a cluster of real processes to its promises: it plans as a
// single node does, and it keeps its data and goes on answering while its parts are
// killed or cut off. The package has only tests.
package failovertest
