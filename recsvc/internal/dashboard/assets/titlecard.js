// @ts-check
// One title in a row of the home page, with the buttons that play and rate it.

import { html, svg } from "./dom.js";
import { badge } from "./parts.js";

/** @typedef {import("./rows.js").Item} Item */
/** @typedef {{list_id: string, position: number}} Slot is the list that shows a title, and the title's place there from 1 */
/** @typedef {{play: (item: Item, slot: Slot) => void, rate: (item: Item, stars: number) => void}} Actions */

/** @param {Item} item */
const episodeOf = ({ season = 0, episode = 0 }) => `S${season} E${episode}`;

/**
 * Names a film by its title, and an episode by its place in its series.
 * @param {Item} item
 */
export const nameOf = (item) => item.series ? `${item.series}, ${episodeOf(item)}` : item.title;

/**
 * @param {string} id
 * @param {Item} item
 * @param {{slot: Slot, change: string, duration?: number}} details change says what the cache did to the title, and duration is in seconds
 * @param {Actions} actions
 */
export function titleCard(id, item, { slot, change, duration }, actions) {
  const resume = item.resume_seconds;
  const verb = resume ? "Resume" : "Play";
  const play = html("button", {
    id: `${id}-play`, class: "play", type: "button", "data-stop": true, title: `${verb} to the end`, "aria-label": `${verb} ${nameOf(item)}`,
    ...oncePerPress(() => actions.play(item, slot)),
  }, svg("svg", { viewBox: "0 0 12 12", "aria-hidden": "true" }, svg("path", { d: "M3 1.5v9l7.5-4.5z" })));

  const poster = html("div", { class: "poster" },
    html("span", { class: item.cached ? "source cached" : "source" }, sourceOf(item)),
    html("strong", { title: item.series ?? item.title }, item.series ?? item.title),
    play,
    resume && duration ? html("progress", { value: resume, max: duration, "aria-label": "Watched so far" }) : undefined);
  poster.style.setProperty("--hue", String(hueOf(item.series ?? item.title)));

  const genres = item.genres?.join(", ");
  return html("li", { "data-title": item.title_id },
    poster,
    item.series
      ? html("p", { class: "episode", title: item.title }, html("b", {}, episodeOf(item)), " ", item.title)
      : html("p", { title: genres }, genres || "Film"),
    html("small", {}, item.resolution, " · ", standingOf(item)),
    html("div", { class: "foot" }, stars(id, item, actions), change && badge(change, "accent")));
}

/** @param {Item} item */
function sourceOf({ cached, site }) {
  if (!cached) return "From origin";
  return site ? `Cached at ${site}` : "Cached";
}

/**
 * Only a title to continue has a place to resume at, and its score is no more than its rank.
 * @param {Item} item
 */
function standingOf({ score, resume_seconds }) {
  if (resume_seconds === undefined) return `score ${score.toFixed(3)}`;
  return html("b", {}, resume_seconds ? `Resume at ${clock(resume_seconds)}` : "Up next");
}

/**
 * Writes a place in a title as a player does: 4:05, or 1:04:05.
 * @param {number} seconds
 */
function clock(seconds) {
  const padded = (/** @type {number} */ n) => String(n).padStart(2, "0");
  const hours = Math.floor(seconds / 3600);
  const minutes = Math.floor(seconds / 60) % 60;
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(seconds % 60)}`;
}

/**
 * The catalog has no artwork, so a name gets a colour by which it is known again in another row.
 * @param {string} name
 */
const hueOf = (name) => [...name].reduce((hue, letter) => (hue * 31 + letter.charCodeAt(0)) % 359, 0);

/**
 * Returns a button's listeners. Another title takes the place of one that is played or rated,
 * so a double click or a key that is held would act on that too.
 * @param {() => void} action
 * @returns {import("./dom.js").Attributes}
 */
function oncePerPress(action) {
  return {
    click(event) {
      if (/** @type {MouseEvent} */ (event).detail < 2) action();
    },
    keydown(event) {
      const { key, repeat } = /** @type {KeyboardEvent} */ (event);
      if (key === "Enter" && repeat) event.preventDefault();
    },
  };
}

/**
 * The five buttons are one stop for the Tab key, and the arrows move among them.
 * @param {string} id
 * @param {Item} item
 * @param {Actions} actions
 */
function stars(id, item, actions) {
  const buttons = [1, 2, 3, 4, 5].map((n) => html("button", {
    id: `${id}-rate-${n}`, type: "button", tabindex: -1, "data-stop": n === 1, title: `Rate ${n} of 5`, "aria-label": `Rate ${n} of 5`,
    ...oncePerPress(() => actions.rate(item, n)),
  }, "★"));
  for (const [i, button] of buttons.entries()) {
    button.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step || event.altKey || event.metaKey) return;
      event.preventDefault(); // The shelf would scroll.
      buttons[i + step]?.focus();
    });
  }
  return html("div", { class: "stars", role: "toolbar", "aria-label": `Rate ${item.title}` }, ...buttons);
}
