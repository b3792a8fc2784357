// Package failovertest holds a cluster of real processes to its promises: it plans as a
// single node does, and it keeps its data and goes on answering while its parts are
// killed or cut off. The package has only tests.
//
// This longer run kills NATS servers and nodes and cuts nodes' links, under writes. It fails
// if an acknowledged write is lost, or nodes with equal tokens export different data.
//
//	go test ./recsvc/internal/failovertest -run RoundsOfFaults -rounds 200 -timeout 30m
package failovertest
