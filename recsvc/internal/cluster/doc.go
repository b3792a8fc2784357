// Package cluster joins several recsvc processes through NATS JetStream, which does
// all of the replication, queueing and leases.
//
// Every write goes to one stream, the log. Each [Node] applies the log in order to
// a store of its own, and answers reads from that alone. Snapshots in the object
// store keep the log short. docs/cluster.md has what an operator needs.
//
// # What NATS holds
//
// Under the default name, these are:
//
//	RECSVC_LOG      the stream of writes
//	RECSVC_TASKS    the queue of a refresh's tasks
//	recsvc_objects  snapshots, writes of over 256 KiB, and a running refresh's model,
//	                its groups' user ids and its results
//	recsvc_state    the cluster's id, and the lists of its snapshots and refreshes
//	recsvc_leases   which node holds each duty
//
// A write that no node could apply is refused before it enters the log. A node never passes
// over one that it alone cannot apply, as when its disk is full or a newer recsvc made it.
//
// # Refreshes
//
// A refresh is a series of tasks on the queue, which are the steps that a single node takes.
//
//  1. One worker fixes a position in the log, reads every user at that position, trains the
//     model and divides the tenants' slices. Meanwhile the others catch up and read the
//     catalog, and one counts co-watching for a sample of the users.
//  2. All workers share one task for each group of sites that have users in common, the
//     largest first. A worker that did not train gets the model and the group's recent plays
//     through NATS. It reads only that group's users, and lets them go afterwards.
//  3. One worker joins the results, and appends the plan to the log as one write, at most once.
//
// The workers need the log as it was when the refresh began. So no snapshot is begun during
// one, unless no worker has touched it for 10 minutes.
package cluster
