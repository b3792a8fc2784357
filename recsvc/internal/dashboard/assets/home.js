// @ts-check
// A viewer's home page, and how it differs from the plain one that takes no account of the cache.

import { choose, chosen } from "./address.js";
import { html } from "./dom.js";
import { percent, roundPercent } from "./format.js";
import { tiles } from "./parts.js";
import { empty } from "./region.js";
import { continueWatching, countCached, topPicks } from "./rows.js";
import { shelf } from "./shelf.js";
import { titleCard } from "./titlecard.js";

/** @typedef {import("./rows.js").Item} Item */
/** @typedef {import("./rows.js").Row} Row */
/** @typedef {"aware" | "plain"} Side */

/** @type {Record<Side, string>} */
const sideNames = { aware: "Cache-aware", plain: "Plain" };

/**
 * @param {Row[]} rows
 * @param {number} tolerance
 * @param {Map<string, import("./activity.js").Title>} begun has the titles to resume, by id
 * @param {import("./titlecard.js").Actions} actions
 */
export function homePage(rows, tolerance, begun, actions) {
  const filled = rows.filter((row) => row.aware.items.length || row.plain.items.length);
  if (!filled.length) return [empty("Nothing to recommend", "No unseen title is available for this device, country and age limit.")];

  const items = { aware: rows.flatMap((row) => row.aware.items), plain: rows.flatMap((row) => row.plain.items) };

  /** @type {(row: Row, side: Side) => HTMLElement} */
  function shelfOf(row, side) {
    const id = `${row.id}-${side}`;
    const cards = row[side].items.map((item, i) => {
      const slot = { list_id: row[side].list_id, position: i + 1 };
      const details = { slot, change: changeOf(item, side, items), duration: begun.get(item.title_id)?.duration_seconds };
      return titleCard(`${id}-${i + 1}`, item, details, actions);
    });
    return html("div", { class: `side ${side}` }, html("h3", {}, sideNames[side]), shelf(id, `${row.heading}, ${side === "aware" ? "as served" : "plain"}`, cards));
  }

  /** @param {Row} row */
  function section(row) {
    const fixed = row.id === continueWatching.id;
    return html("section", { id: `row-${row.id}`, class: fixed ? "row" : "row compared" },
      html("header", {}, html("h2", {}, row.heading), fixed ? html("p", { class: "note" }, "Never reordered for the cache") : meters(row)),
      shelfOf(row, "aware"),
      !fixed && shelfOf(row, "plain"));
  }

  const home = html("div", { id: "home", class: "home" }, ...filled.map(section));
  const personalized = rows.find((row) => row.id === topPicks.id)?.aware.personalized;
  return [
    html("div", { class: "verdict" }, totals(rows, items, tolerance), viewSwitch(home)),
    rows[0].aware.arm === "held_back" && html("p", { id: "held-back", class: "notice" }, "This user is held back, so that the gain can be measured, and gets plain lists."),
    !personalized && html("p", { class: "notice" }, "The model knows nothing of this user’s taste, so the picks come from the most popular titles."),
    home,
  ];
}

/**
 * Says what the cache did to a title. One that only moved to another row has not changed.
 * @param {Item} item
 * @param {Side} side
 * @param {Record<Side, Item[]>} items are those of the whole page
 */
function changeOf(item, side, items) {
  const twin = items[side === "aware" ? "plain" : "aware"].find((other) => other.title_id === item.title_id);
  if (!twin) return side === "aware" ? "Swapped in" : "Swapped out";
  return side === "aware" && twin.resolution !== item.resolution ? `In place of ${twin.resolution}` : "";
}

/** @param {Item[]} items */
const cachedOf = (items) => `${countCached(items)} of ${items.length}`;

/**
 * @param {Row[]} rows
 * @param {Record<Side, Item[]>} items
 * @param {number} tolerance
 */
function totals(rows, items, tolerance) {
  const distortion = Math.max(...rows.map((row) => row.aware.distortion));
  return tiles([
    { id: "plain-cached", label: "Plain page", value: cachedOf(items.plain), note: "titles are cached" },
    { id: "aware-cached", label: "Cache-aware page", value: cachedOf(items.aware), note: rows[0].aware.site ? "titles are cached" : "no site is in reach" },
    { id: "distortion", label: "Distortion", value: percent(distortion), note: `in the worst row; ${roundPercent(tolerance)} is allowed` },
  ]);
}

/**
 * Draws a mark for each title of a row, plain and cache-aware, which is filled if the title is cached.
 * @param {Row} row
 */
function meters(row) {
  /** @param {Side} side */
  const meter = (side) => html("div", { id: `${row.id}-${side}-cached` },
    html("dt", {}, sideNames[side]),
    html("dd", { class: "marks", "aria-hidden": "true" }, ...row[side].items.map((item) => html("i", { class: item.cached && "cached" }))),
    html("dd", {}, `${cachedOf(row[side].items)} cached`));
  return html("dl", { class: "meters" }, meter("plain"), meter("aware"));
}

/**
 * Both sides of each row are drawn, and the style sheet hides the one that is not asked for.
 * @param {HTMLElement} home
 */
function viewSwitch(home) {
  const views = Object.entries({ ...sideNames, both: "Both" });
  home.dataset.view = views.some(([view]) => view === chosen("view")) ? chosen("view") : "aware";
  return html("fieldset", { class: "views" }, html("legend", {}, "Rows to show"), ...views.map(([view, name]) => {
    function change() {
      home.dataset.view = view;
      choose({ view });
    }
    return html("label", {}, html("input", { id: `view-${view}`, type: "radio", name: "view", checked: view === home.dataset.view, change }), name);
  }));
}
