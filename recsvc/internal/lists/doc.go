// Package lists answers requests for lists from a [Snapshot] of the plan in service.
//
// Every list is made on one path:
//
//	user -> terms -> a source of scores -> policy -> answer
//
// A user (user.go) brings their usual terms, which are those that the plan was
// made for. A [Query] changes them by the rules in query.go, and the terms alone
// then say what is eligible. A route differs from the others only in its source:
// the model, a visitor's likes, another recommender's scores, recent plays, or a title's relatives.
// The policy (request.go) takes the list from what the source offers. A page (page.go)
// makes several lists in turn, each without the titles of those before it.
//
// /recommend starts from a user's digest (digest.go), which is in memory, and reads
// and scores the user only where that is not sure to give the same list.
package lists
