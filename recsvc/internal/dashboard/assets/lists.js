// @ts-check
// A viewer's plain list beside the cache-aware one.

import { html } from "./dom.js";
import { percent, roundPercent } from "./format.js";
import { badge, card, tiles } from "./parts.js";
import { empty } from "./region.js";

/** @typedef {import("./answers.js").Item} Item */
/** @typedef {import("./answers.js").List} List */
/** @typedef {(item: Item, stars: number) => void} Rate */

/**
 * @param {List} plain
 * @param {List} aware
 * @param {number} tolerance
 * @param {Rate} rate
 */
export function compareLists(plain, aware, tolerance, rate) {
  const cached = (/** @type {List} */ list) => `${list.items.filter((item) => item.cached).length} of ${list.items.length}`;
  const isNew = (/** @type {Item} */ item) => !plain.items.some(({ title_id }) => title_id === item.title_id);
  return [
    tiles([
      { id: "plain-cached", label: "Plain list", value: cached(plain), note: "titles are cached" },
      { id: "aware-cached", label: "Cache-aware list", value: cached(aware), note: aware.site ? "titles are cached" : "no site is in reach" },
      { id: "distortion", label: "Distortion", value: percent(aware.distortion), note: `of the score is lost; ${roundPercent(tolerance)} is allowed` },
    ]),
    !aware.personalized && html("p", { class: "notice" }, "The model knows nothing of this user’s taste, so both lists come from the most popular titles."),
    html("div", { class: "columns" },
      card("Plain list", "The best titles, whatever the cache holds.", titles("plain-list", plain.items, () => false, rate)),
      card("Cache-aware list", "What recsvc serves, within the tolerance.", titles("aware-list", aware.items, isNew, rate))),
  ];
}

/**
 * @param {string} id
 * @param {Item[]} items
 * @param {(item: Item) => boolean} isNew
 * @param {Rate} rate
 */
function titles(id, items, isNew, rate) {
  if (!items.length) return empty("Nothing to recommend", "No title that is on offer and unseen plays on this device.");
  return html("ol", { id, class: "titles" }, ...items.map((item, place) =>
    html("li", { "data-title": item.title_id },
      html("strong", {}, item.title),
      html("small", {}, [item.resolution, `score ${item.score.toFixed(3)}`, item.genres?.join(", ")].filter(Boolean).join(" · ")),
      html("div", {},
        item.cached ? badge(item.site ? `Cached at ${item.site}` : "Cached", "good") : badge("From origin"),
        isNew(item) && badge("Swapped in", "accent"),
        stars(`${id}-${place + 1}`, item, rate)))));
}

/**
 * The five buttons are one stop for the Tab key, and the arrows move among them.
 * @param {string} id
 * @param {Item} item
 * @param {Rate} rate
 */
function stars(id, item, rate) {
  const buttons = [1, 2, 3, 4, 5].map((n) => html("button", {
    id: `${id}-rate-${n}`, type: "button", tabindex: n === 1 ? 0 : -1, title: `Rate ${n} of 5`, "aria-label": `Rate ${n} of 5`,
    // Another title takes this place, so a double click or a key that is held would rate that too.
    click: (event) => /** @type {MouseEvent} */ (event).detail < 2 && rate(item, n),
    keydown(event) {
      const { key, repeat } = /** @type {KeyboardEvent} */ (event);
      if (key === "Enter" && repeat) event.preventDefault();
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) buttons[n - 1 + step]?.focus();
    },
  }, "★"));
  return html("div", { class: "stars", role: "toolbar", "aria-label": `Rate ${item.title}` }, ...buttons);
}
