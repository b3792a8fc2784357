// @ts-check
// The policies, each with a sentence that explains it.

/** A policy's place here gives it its colour. */
export const policies = new Map([
  ["ordered", "plans the cache and the order of each list together, and moves cached titles up as far as the tolerance allows"],
  ["ravir", "plans the cache and the lists together, and takes no account of their order"],
  ["blind", "caches what will be played, with the plays that lists cause, and leaves the lists alone"],
  ["popular", "caches what was viewed most, and recommends the best lists"],
  ["two-step", "caches for the best lists, then steers lists to the cache"],
  ["trivial", "caches what was viewed most, then steers lists to the cache"],
  ["coloring", "gives neighbouring sites different popular titles, then steers lists to the cache"],
  ["jcrp-l", "plans as if each title had only its lowest rendition"],
  ["jcrp-m", "plans as if each title had only its middle rendition"],
  ["jcrp-h", "plans as if each title had only its highest rendition"],
]);
