// Package tenants divides caches among the tenants who share them.
//
// Every site is cut into equal slices, and every tenant has a contract for a number
// of slices over all sites. [Allocate] decides where each tenant's slices lie: at
// random, by one of two rules of thumb, or by solving a minimum-cost flow exactly.
// docs/tenants.md describes the methods and compares them.
package tenants
