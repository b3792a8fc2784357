// @ts-check
// What a user played and rated last.

import { Problem, get, path } from "./api.js";
import { html } from "./dom.js";
import { counted, date } from "./format.js";
import { card, table } from "./parts.js";
import { empty, region } from "./region.js";

/** @typedef {import("./answers.js").UserSummary} UserSummary */
/** @typedef {{title_id: string, timestamp?: number}} Dated */
/** @typedef {Dated & {seconds?: number}} Play */
/** @typedef {Dated & {rating: number}} Rating */

const listed = 5;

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
 * Returns a region that shows a user's latest plays beside their latest ratings.
 * @param {UserSummary} user
 * @param {AbortSignal} page
 */
export function activity(user, page) {
  return region("activity", page, async (signal) => {
    const [plays, ratings] = await Promise.all([latestPlays(user, signal), latestRatings(user, signal)]);
    const names = await namesOf([...plays, ...ratings], signal);
    /** @type {import("./parts.js").Column<Dated>} */
    const title = { name: "Title", kind: "name", cell: (row) => html("div", {}, names.get(row.title_id), html("div", { class: "note" }, when(row))) };
    const playsTable = table("Latest plays", [title, { name: "Watched", kind: "number", cell: length }], plays);
    const ratingsTable = table("Latest ratings", [title, { name: "Stars", kind: "number", cell: stars }], ratings);
    return [html("div", { class: "columns" },
      card("Latest plays", false, plays.length ? playsTable : empty("No plays", "Import a watch log, or post plays.")),
      card("Latest ratings", false, ratings.length ? ratingsTable : empty("No ratings", "The stars above store one.")))];
  });
}

/** @param {Dated} row */
const when = ({ timestamp }) => timestamp ? date(new Date(timestamp * 1000).toISOString()) : "No date";

/** @param {Play} play */
function length({ seconds }) {
  if (seconds === undefined) return "Not known";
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
    latest = [...latest, ...ratings].sort((a, b) => (b.timestamp ?? 0) - (a.timestamp ?? 0)).slice(0, listed);
    after = next ?? "";
  } while (after);
  return latest;
}

/**
 * @param {Dated[]} rows
 * @param {AbortSignal} signal
 * @returns {Promise<Map<string, string>>} names by the title's id
 */
async function namesOf(rows, signal) {
  const ids = [...new Set(rows.map((row) => row.title_id))];
  const names = await Promise.all(ids.map((id) => nameOf(id, signal)));
  return new Map(ids.map((id, i) => [id, names[i]]));
}

/**
 * Plays and ratings outlive their title, which is then shown by its id.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<string>}
 */
async function nameOf(id, signal) {
  try {
    /** @type {{title: string}} */
    const { title } = await get(path`titles/${id}`, {}, signal);
    return title;
  } catch (error) {
    if (error instanceof Problem && error.status === 404) return id;
    throw error;
  }
}
