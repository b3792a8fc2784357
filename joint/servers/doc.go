// Package servers spreads titles over the servers of a site.
//
// [Place] chooses what each server holds, by the site's placement. A [Router] names
// the server of a title from its id alone, as a load balancer must: by remainder,
// by weighted rendezvous hashing, or exactly as nginx's consistent hash does.
package servers
