// @ts-check
// Which rows a viewer's home page has, and how they are asked for.

import { Problem, call } from "./api.js";

/**
 * @typedef {{series?: string, season?: number, episode?: number, resume_seconds?: number}} Placing
 * @typedef {import("./answers.js").Item & Placing} Item
 * @typedef {Omit<import("./answers.js").List, "items"> & {items: Item[]}} List
 *
 * @typedef {object} PageQuery holds for all the rows of a page
 * @property {string} user_id
 * @property {string} [max_resolution]
 * @property {string} [site]
 * @property {string} [country]
 * @property {number} [age_limit]
 * @property {number} [n]
 * @property {number} [tolerance]
 *
 * @typedef {object} Outline is a row before it is filled
 * @property {string} id
 * @property {string} heading
 * @property {{kind: string, title_id?: string, by?: string, genre?: string[]}} request
 *
 * @typedef {Outline & {aware: List, plain: List}} Row is filled with regard for the cache, and without
 */

/** @type {Outline} */
export const continueWatching = { id: "continue", heading: "Continue watching", request: { kind: "continue" } };
/** @type {Outline} */
export const topPicks = { id: "picks", heading: "Top picks", request: { kind: "recommend" } };
/** @type {Outline} */
const trending = { id: "trending", heading: "Trending now", request: { kind: "trending" } };

const genreRows = 2;

/**
 * @param {import("./answers.js").User} user
 * @param {import("./activity.js").Title} [liked] is a title that the user played or liked lately
 * @returns {Outline[]}
 */
export function outlineHome(user, liked) {
  const outlines = [continueWatching, topPicks, trending];
  if (liked) {
    const request = { kind: "related", title_id: liked.title_id, by: "similarity" };
    outlines.push({ id: "related", heading: `More like ${liked.series ?? liked.title}`, request });
  }
  const favourites = (user.genre_profile ?? []).slice(0, genreRows);
  for (const [i, { genre }] of favourites.entries()) {
    outlines.push({ id: `genre-${i + 1}`, heading: `${genre} for you`, request: { kind: "recommend", genre: [genre] } });
  }
  return outlines;
}

/**
 * Asks for the page that is served, and for the plain one to compare it with.
 * @param {Outline[]} outlines
 * @param {PageQuery} query
 * @param {AbortSignal} signal
 * @returns {Promise<Row[]>}
 */
export async function fillRows(outlines, query, signal) {
  const rows = outlines.map((outline) => outline.request);
  /** @type {(plain: boolean) => Promise<{rows: List[]}>} */
  const ask = (plain) => call("POST", "page", { body: { ...query, plain, rows }, signal });
  try {
    const [aware, plain] = await Promise.all([ask(false), ask(true)]);
    return outlines.map((outline, i) => ({ ...outline, aware: aware.rows[i], plain: plain.rows[i] }));
  } catch (error) {
    // A title that is newer than the plan has no related row yet.
    const others = outlines.filter((outline) => outline.request.kind !== "related");
    if (error instanceof Problem && error.status === 404 && others.length < outlines.length) return fillRows(others, query, signal);
    throw error;
  }
}

/** @param {Item[]} items */
export const countCached = (items) => items.filter((item) => item.cached).length;
