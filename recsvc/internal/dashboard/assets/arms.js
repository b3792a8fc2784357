// @ts-check
// The arms of the experiment, and what their differences mean.

import { html } from "./dom.js";
import { estimateCell, intervalText, sideOf, signed, units } from "./estimate.js";
import { counted, roundPercent } from "./format.js";
import { card, table } from "./parts.js";
import { empty } from "./region.js";

/** @typedef {import("./estimate.js").Estimate} Estimate */
/** @typedef {import("./estimate.js").Unit} Unit */
/** @typedef {import("./impact.js").Report} Report */
/** @typedef {import("./impact.js").Figures} Figures */

/** @type {{key: keyof Figures, name: string, unit: Unit, change: Unit}[]} */
const figures = [
  { key: "hit_rate", name: "Hit rate", unit: units.share, change: signed(units.points) },
  { key: "origin_bytes_per_user", name: "Origin bytes a user", unit: units.bytes, change: signed(units.bytes) },
  { key: "plays_per_user", name: "Plays a user", unit: units.number, change: signed(units.number) },
  { key: "watch_seconds_per_user", name: "Watch time a user", unit: units.minutes, change: signed(units.minutes) },
];

const explanations = [
  ["The plain difference", "sets the treated users against the held-back ones as they were served. It flatters the plan: both share one cache, and that was chosen for the treated."],
  ["The corrected difference", "replays the held-back users’ plays on the cache that blind caching would have chosen, as if nobody were steered. Go by this one."],
  ["An interval that holds zero", "shows no difference yet. The intervals hold however often you look."],
];

/** @param {Report} report */
export function armsCard(report) {
  const { treated, held_back, held_back_replayed } = report.arms;
  if (!report.holdback && !held_back.plays) {
    return card("What steering gains", undefined, empty("Nobody is held back",
      "The gain is measured against users who get plain lists. Give a holdback, such as 10%, in the ",
      html("a", { href: "#/overview" }, "settings of the next refresh"), "."));
  }
  const sizeOf = (/** @type {import("./impact.js").Arm} */ arm) => `${counted(arm.users, "user")}, ${counted(arm.plays, "play")}`;
  /** @type {{name: string, note: string, values: Figures, difference?: boolean}[]} */
  const rows = [
    { name: "Treated", note: sizeOf(treated), values: treated },
    { name: "Held back", note: sizeOf(held_back), values: held_back },
    { name: "Held back, replayed", note: "on the cache of blind caching", values: held_back_replayed },
    { name: "Plain difference", note: "treated less held back", values: report.difference, difference: true },
    { name: "Corrected difference", note: "treated less replayed", values: report.corrected_difference, difference: true },
  ];
  /** @type {import("./parts.js").Column<typeof rows[number]>[]} */
  const columns = figures.map(({ key, name, unit, change }) => ({
    name, kind: "number", cell: (row) => estimateCell(row.values[key], row.difference ? change : unit),
  }));
  const section = card("What steering gains",
    `Treated users get cache-aware lists, and held-back ones plain lists. The plan in service holds back ${roundPercent(report.holdback)}.`,
    html("p", { id: "impact-verdict", class: "notice" }, `${hitRateVerdict(report.corrected_difference.hit_rate)} ${watchingVerdict(report.difference.watch_seconds_per_user)}`),
    table("The arms and their differences", [{ name: "Arm", kind: "name", cell: ({ name, note }) => html("span", {}, name, html("small", {}, note)) }, ...columns], rows),
    html("ul", { class: "notes" }, ...explanations.map(([term, text]) => html("li", {}, html("strong", {}, term), ` ${text}`))));
  section.id = "impact-arms";
  return section;
}

/** @param {Estimate | undefined} gain */
function hitRateVerdict(gain) {
  if (!gain) return "There is too little data to compare the hit rates.";
  const interval = intervalText(gain, signed(units.points));
  if (!sideOf(gain)) return `No change in the hit rate shows yet: it may be anything from ${interval}.`;
  return `Steering ${gain.value > 0 ? "raises" : "lowers"} the hit rate by ${units.points(Math.abs(gain.value))} (${interval}).`;
}

/** @param {Estimate | undefined} change */
function watchingVerdict(change) {
  if (!change) return "";
  if (!sideOf(change)) return "No change in watch time shows.";
  return `Treated users watch ${units.minutes(Math.abs(change.value))} ${change.value > 0 ? "more" : "less"} each.`;
}
