// Package releasetest holds the program to release c0aa501. A program written against
// that release keeps working, and data stored by it opens whole. The package has only tests.
//
// The release itself made the files in testdata, from made-up data. They are never written again.
//
//	library.txtar      the library's source, without comments and the bodies of functions
//	commands.json      every command and its flags
//	openapi.json       the answer of GET /openapi.json
//	store.zip          a single node's data folder, with every kind of record and five plans
//	store.backup       a backup of that folder
//	log.zip            a NATS server's folder, whose log makes the same data by every kind of write
//	shortened-log.zip  the same, with a snapshot in place of all but the last two writes
//	node.zip           the folder of a node of that cluster, which lacks those two writes
//	export             what recsvc export wrote of this data
//	answers.json       requests in the order in which they were sent, with the release's answers
//	jobs.json          the same for the cluster's finished refreshes
package releasetest
