// @ts-check
// The policies, each with a sentence that explains it.

/** A policy's place here gives it its colour. */
export const policies = new Map([
  ["ordered", "Plans the cache and the order of each list together, and moves cached titles up as far as the tolerance allows."],
  ["ravir", "Plans the cache and the lists together, and puts cached titles first. Its tolerance ignores the order of a list."],
  ["blind", "Caches what will be played, and changes no list. Savings are measured against it."],
  ["popular", "Caches what was viewed most, and changes no list."],
  ["two-step", "Fills the cache as blind does, and only then lets the lists favour cached titles."],
  ["trivial", "Has overlapping sites all cache what was viewed most, and lets the lists favour cached titles."],
  ["coloring", "Has overlapping sites cache different parts of what was viewed most, and lets the lists favour cached titles."],
  ["jcrp-l", "Plans the cache and the lists together, but ignores devices and uses only each title’s lowest resolution."],
  ["jcrp-m", "Plans the cache and the lists together, but ignores devices and uses only each title’s middle resolution."],
  ["jcrp-h", "Plans the cache and the lists together, but ignores devices and uses only each title’s highest resolution."],
]);
