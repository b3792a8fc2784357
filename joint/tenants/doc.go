// Package tenants divides caches among the tenants who share them.
//
// Every site is cut into equal slices, and every tenant has a contract for a number
// of slices over all sites. [Allocate] decides where each tenant's slices lie: at
// random, by one of two rules of thumb, or by solving a minimum-cost flow exactly.
//
// A tenant's load at a site is its demand there, and its hit load is the part that its
// slices serve. The optimal allocation has the most hit load in all. The linear one has
// the greatest sum of load times slices, and so values a tenant's tenth slice at a site
// like its first. The rules of thumb take three steps:
//
//  1. Each tenant, as if alone, asks for every slice at the site where it adds the most
//     hit load.
//  2. A site that is asked for more than it has gives each tenant
//     floor(asked × slots / total asked).
//  3. The tenants take turns to place the slices that they are still owed. Round robin goes
//     round the sites in their order, and load-ranked from the tenant's busiest to its quietest.
//
// These steps are optimal while tenants do not compete. The exact methods place slices that
// add nothing as load-ranked places left-over ones. No allocation overfills a site, and
// every tenant gets its whole contract, once [Fit] has scaled those that are oversold.
package tenants
