// @ts-check
// What a user played and rated last.

import { Problem, get, path } from "./api.js";
import { html } from "./dom.js";
import { counted, date } from "./format.js";
import { card, table } from "./parts.js";
import { empty } from "./region.js";

/** @typedef {import("./answers.js").UserSummary} UserSummary */
/** @typedef {{title_id: string, timestamp?: number}} Dated */
/** @typedef {Dated & {seconds?: number}} Play */
/** @typedef {Dated & {rating: number}} Rating */
/** @typedef {{title_id: string, title: string, series?: string, duration_seconds?: number}} Title */
/** @typedef {{plays: Play[], ratings: Rating[], titles: Map<string, Title>}} Activity */

const listed = 5;
const fewestStarsOfALike = 3.5;

/**
 * Says how much is stored of a user. Someone with nothing at all has "0 ratings".
 * @param {UserSummary} user
 */
export function countsOf({ rating_count, play_count }) {
  const ratings = counted(rating_count, "rating");
  if (!play_count) return ratings;
  const plays = counted(play_count, "play");
  return rating_count ? `${plays}, ${ratings}` : plays;
}

/**
 * Reads a user's latest plays and ratings, newest first, and their titles.
 * @param {UserSummary} user
 * @param {AbortSignal} signal
 * @returns {Promise<Activity>}
 */
export async function readActivity(user, signal) {
  const [plays, ratings] = await Promise.all([latestPlays(user, signal), latestRatings(user, signal)]);
  return { plays, ratings, titles: await readTitles([...plays, ...ratings], signal) };
}

/**
 * Returns the latest title that the user played or rated well, unless they also rated it badly.
 * @param {Activity} activity
 */
export function likedLately({ plays, ratings, titles }) {
  const disliked = new Set(ratings.filter(({ rating }) => rating < fewestStarsOfALike).map((rating) => rating.title_id));
  const latest = [...plays, ...ratings].sort(newestFirst).find(({ title_id }) => titles.has(title_id) && !disliked.has(title_id));
  return latest && titles.get(latest.title_id);
}

/**
 * Returns a card of the latest plays, and one of the latest ratings.
 * @param {Activity} activity
 */
export function activity({ plays, ratings, titles }) {
  // Plays and ratings outlive their title, which is then shown by its id.
  const name = (/** @type {Dated} */ { title_id }) => titles.get(title_id)?.title ?? title_id;
  /** @type {import("./parts.js").Column<Dated>} */
  const title = { name: "Title", kind: "name", cell: (row) => html("div", {}, name(row), html("div", { class: "note" }, when(row))) };
  const playsTable = table("Latest plays", [title, { name: "Watched", kind: "number", cell: length }], plays);
  const ratingsTable = table("Latest ratings", [title, { name: "Stars", kind: "number", cell: stars }], ratings);
  return [
    card("Latest plays", false, plays.length ? playsTable : empty("No plays", "Play a title above, or import a watch log.")),
    card("Latest ratings", false, ratings.length ? ratingsTable : empty("No ratings", "The stars above store one.")),
  ];
}

/** @type {(a: Dated, b: Dated) => number} */
const newestFirst = (a, b) => (b.timestamp ?? 0) - (a.timestamp ?? 0);

/** @param {Dated} row */
const when = ({ timestamp }) => timestamp ? date(new Date(timestamp * 1000).toISOString()) : "No date";

/** @param {Play} play */
function length({ seconds }) {
  if (seconds === undefined) return "To the end";
  return seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
}

/** @param {Rating} rating */
const stars = ({ rating }) => String(Number(rating.toFixed(2)));

/**
 * @param {UserSummary} user
 * @param {AbortSignal} signal
 * @returns {Promise<Play[]>}
 */
async function latestPlays({ user_id, play_count }, signal) {
  if (!play_count) return [];
  /** @type {{plays: Play[]}} */
  const { plays } = await get(path`users/${user_id}/plays`, { latest: true, limit: listed }, signal);
  return plays;
}

/**
 * Ratings come in the order of their titles, so all of them are read.
 * @param {UserSummary} user
 * @param {AbortSignal} signal
 * @returns {Promise<Rating[]>}
 */
async function latestRatings({ user_id, rating_count }, signal) {
  if (!rating_count) return [];
  /** @type {Rating[]} */
  let latest = [];
  let after = "";
  do {
    /** @type {{ratings: Rating[], next?: string}} */
    const { ratings, next } = await get(path`users/${user_id}/ratings`, { limit: 1000, after }, signal);
    latest = [...latest, ...ratings].sort(newestFirst).slice(0, listed);
    after = next ?? "";
  } while (after);
  return latest;
}

/**
 * @param {{title_id: string}[]} rows
 * @param {AbortSignal} signal
 * @returns {Promise<Map<string, Title>>} the titles that are still in the catalog, by id
 */
export async function readTitles(rows, signal) {
  const ids = [...new Set(rows.map((row) => row.title_id))];
  const titles = await Promise.all(ids.map((id) => readTitle(id, signal)));
  return new Map(titles.filter((title) => title !== undefined).map((title) => [title.title_id, title]));
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Title | undefined>}
 */
async function readTitle(id, signal) {
  if (id === "." || id === "..") return undefined; // No address can hold these.
  try {
    return await get(path`titles/${id}`, {}, signal);
  } catch (error) {
    if (error instanceof Problem && error.status === 404) return undefined;
    throw error;
  }
}
