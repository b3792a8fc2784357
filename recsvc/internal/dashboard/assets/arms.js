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
  { key: "origin_bytes_per_user", name: "Origin bytes per user", unit: units.bytes, change: signed(units.bytes) },
  { key: "plays_per_user", name: "Plays per user", unit: units.number, change: signed(units.number) },
  { key: "watch_seconds_per_user", name: "Watch time per user", unit: units.minutes, change: signed(units.minutes) },
];

const explanations = [
  ["The plain difference", "compares the two groups as they were served. It can flatter the plan, since both use one cache that was chosen for the treated users’ lists."],
  ["The corrected difference", "replays the held-back users’ plays on the cache that the blind policy would have chosen, as if all users got plain lists. Go by this one."],
  ["An interval that includes zero", "shows no difference yet. The intervals stay valid however often you look at them."],
];

/** @param {Report} report */
export function armsCard(report) {
  const { treated, held_back, held_back_replayed } = report.arms;
  if (!report.holdback && !held_back.plays) {
    return card("What cache-aware lists gain", undefined, empty("Nobody is held back",
      "The gain is measured against users who get plain lists. Give a holdback, such as 10%, in the ",
      html("a", { href: "#/overview" }, "settings of the next refresh"), "."));
  }
  const sizeOf = (/** @type {import("./impact.js").Arm} */ arm) => `${counted(arm.users, "user")}, ${counted(arm.plays, "play")}`;
  /** @type {{name: string, note: string, values: Figures, difference?: boolean}[]} */
  const rows = [
    { name: "Treated", note: sizeOf(treated), values: treated },
    { name: "Held back", note: sizeOf(held_back), values: held_back },
    { name: "Held back, replayed", note: "on the blind policy’s cache", values: held_back_replayed },
    { name: "Plain difference", note: "treated minus held back", values: report.difference, difference: true },
    { name: "Corrected difference", note: "treated minus replayed", values: report.corrected_difference, difference: true },
  ];
  /** @type {import("./parts.js").Column<typeof rows[number]>[]} */
  const columns = figures.map(({ key, name, unit, change }) => ({
    name, kind: "number", cell: (row) => estimateCell(row.values[key], row.difference ? change : unit),
  }));
  const section = card("What cache-aware lists gain",
    `Treated users get cache-aware lists, and held-back ones plain lists. The plan in service holds back ${roundPercent(report.holdback)} of the users.`,
    html("p", { id: "impact-verdict", class: "notice" }, `${hitRateVerdict(report.corrected_difference.hit_rate)} ${watchingVerdict(report.difference.watch_seconds_per_user)}`),
    table("The groups and their differences", [{ name: "Group", kind: "name", cell: ({ name, note }) => html("span", {}, name, html("small", {}, note)) }, ...columns], rows),
    html("ul", { class: "notes" }, ...explanations.map(([term, text]) => html("li", {}, html("strong", {}, term), ` ${text}`))));
  section.id = "impact-arms";
  return section;
}

/** @param {Estimate | undefined} gain */
function hitRateVerdict(gain) {
  if (!gain) return "There is too little data to compare the hit rates.";
  const interval = intervalText(gain, signed(units.points));
  if (!sideOf(gain)) return `No change in the hit rate shows yet: it may be anything from ${interval}.`;
  return `Cache-aware lists ${gain.value > 0 ? "raise" : "lower"} the hit rate by ${units.points(Math.abs(gain.value))} (${interval}).`;
}

/** @param {Estimate | undefined} change */
function watchingVerdict(change) {
  if (!change) return "";
  if (!sideOf(change)) return "Watch time shows no clear change.";
  return `Treated users watch ${units.minutes(Math.abs(change.value))} ${change.value > 0 ? "more" : "less"} each.`;
}
