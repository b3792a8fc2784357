// Package tenants compares the allocations of joint/tenants on generated scenarios.
//
// The grid of settings, the measure Q and all allocations but the optimal one come from a study
// of cache slicing in multi-tenant CDNs. The demand is our own, so the figures do not reproduce
// the study's:
//
//   - Sites, clients and each tenant's home lie at random in a unit square. A client sends 100
//     requests to the nearest site.
//   - It picks a tenant with a weight of exp(-distance to its home / 0.3), and then one of its
//     200 titles by Zipf's law with exponent 0.8.
//   - A slice holds 10 titles. Slices hold those most requested at their site, which flatters
//     sites with few requests.
//
// Shortfall is the share of the optimal hit load that an allocation loses. Q is the mean of hit
// load over load, for the pairs of tenant and site that have load. It counts a quiet site as
// much as a busy one, so it rewards spreading slices thinly.
package tenants
