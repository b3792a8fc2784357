// @ts-check
// Finds the user on whom the viewer page opens.

import { get } from "./api.js";
import { continueWatching, countCached, fillRows, topPicks } from "./rows.js";

const usersListed = 200;
const mostUsersTried = 8;

/** The share of the top picks that the cache must gain for the search to end early. */
const clearGain = 0.25;

/**
 * Looks for someone whose top picks the cache changes, and who has something to continue.
 * The busiest users are tried first: they have seen the popular titles, which any cache holds.
 * @param {AbortSignal} signal
 * @returns {Promise<string>} empty if there are no users
 */
export async function openingUser(signal) {
  /** @type {{users: import("./answers.js").UserSummary[]}} */
  const { users } = await get("users", { limit: usersListed }, signal);
  users.sort((a, b) => b.play_count - a.play_count || b.rating_count - a.rating_count);

  let best = { id: "", merit: -Infinity };
  for (const { user_id, play_count } of users.slice(0, mostUsersTried)) {
    const [resumed, { aware, plain }] = await fillRows([continueWatching, topPicks], { user_id }, signal);
    const gain = (countCached(aware.items) - countCached(plain.items)) / Math.max(aware.items.length, 1);
    const continues = resumed.aware.items.length > 0;
    if (gain >= clearGain && (continues || play_count === 0)) return user_id;

    // A gain is at most 1, so among those who gain at all, something to continue comes first.
    const merit = gain > 0 ? gain + Number(continues) : Number(continues) - 2;
    if (merit > best.merit) best = { id: user_id, merit };
  }
  return best.id;
}
