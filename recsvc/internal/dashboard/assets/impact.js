// @ts-check
// The impact: what has been measured on the plays.

import { get } from "./api.js";
import { armsCard } from "./arms.js";
import { html } from "./dom.js";
import { intervalText, units } from "./estimate.js";
import { count, counted, date, percent, roundPercent, sentence } from "./format.js";
import { plannedDecay, plannedFollowRate, simulatedViewersLabel } from "./habits.js";
import { overTimeCard } from "./overtime.js";
import { badge, card, heading, table, tiles } from "./parts.js";
import { noPlan, readPlans } from "./plan.js";
import { region } from "./region.js";
import { noFigure } from "./savings.js";
import { termsCard } from "./terms.js";

/**
 * @typedef {import("./estimate.js").Estimate} Estimate
 * @typedef {Partial<Record<"hit_rate" | "origin_bytes_per_user" | "plays_per_user" | "watch_seconds_per_user", Estimate>>} Figures
 * @typedef {Figures & {users: number, plays: number}} Arm
 * @typedef {{site: string, day: string, requests: number, hit_rate: number, byte_hit_rate: number}} CacheDay
 *
 * @typedef {object} Period
 * @property {string} plan
 * @property {string} from
 * @property {number} plays
 * @property {number} [hit_rate]
 * @property {number} [held_back_replayed_hit_rate]
 * @property {number} [follow_rate]
 * @property {number} [modelled_hit_rate]
 * @property {number} [modelled_blind_hit_rate]
 * @property {number} [assumed_follow_rate]
 *
 * @typedef {object} Report
 * @property {string} [since]
 * @property {number} plays
 * @property {number} users
 * @property {number} holdback
 * @property {number} confidence
 * @property {boolean} simulated_viewers
 * @property {Estimate} [follow_rate]
 * @property {Estimate} [position_decay]
 * @property {{treated: Arm, held_back: Arm, held_back_replayed: Figures}} arms
 * @property {Figures} difference
 * @property {Figures} corrected_difference
 * @property {Period[] | null} over_time
 * @property {CacheDay[] | null} [caches]
 * @property {string[] | null} notes
 */

/** @type {import("./terms.js").Term[]} */
const terms = ["Origin", "Hit rate", "Follow rate", "Unprompted", "Position decay", "Plain list", "Cache-aware list", "Tolerance", "Holdback"];

/** @param {AbortSignal} page */
export async function impact(page) {
  const content = region("impact", page, measured);
  const update = html("button", { id: "impact-update", type: "button", click: () => content.load() }, "Update");
  await content.load();
  return [heading("Impact", "What cache-aware lists gain on the plays that your app reports, beside what the plans predicted.", update), content.element];
}

/** @param {AbortSignal} signal */
async function measured(signal) {
  /** @type {[Awaited<ReturnType<typeof readPlans>>, Report]} */
  const [{ plan }, report] = await Promise.all([readPlans(signal), get("impact", {}, signal)]);
  const caches = cachesCard(report.caches ?? []);
  if (!plan) return [noPlan(), caches];
  const labels = html("div", { id: "labels", class: "labels" },
    report.simulated_viewers && simulatedViewersLabel(),
    report.plays > 0 && html("span", {}, badge("Measured", "good"), `The range beside a figure is its ${roundPercent(report.confidence)} confidence interval.`));
  if (!report.plays) return [report.simulated_viewers && labels, howToStart(), caches, notesCard(report), termsCard(terms)];
  return [labels, habits(report, plan), armsCard(report), overTimeCard(report.over_time ?? [], signal), caches, notesCard(report), termsCard(terms, ["blind"])];
}

function howToStart() {
  const code = (/** @type {string} */ text) => html("code", {}, text);
  const section = card("Nothing is measured yet", "No play has named the list that led to it. To start:",
    html("ol", { class: "notes" },
      html("li", {}, "Have your app report every play to ", code("POST /plays"), ". With one that came from a list, send that list’s ",
        code("list_id"), " and the title’s ", code("position"), ", from 1. That gives the follow rate and the position decay."),
      html("li", {}, "Give a holdback, such as 10%, in the ", html("a", { href: "#/overview" }, "settings of the next refresh"),
        ". Those users get plain lists, and the gain is measured against them."),
      html("li", {}, "For your caches’ own hit rates, import their logs: ", code("recsvc import --access-log FILE --site NAME"), ".")));
  section.id = "impact-start";
  return section;
}

/**
 * @param {Report} report
 * @param {import("./answers.js").Plan} plan
 */
function habits({ follow_rate, position_decay, plays, users, since }, plan) {
  /** @type {(estimate: Estimate | undefined, unit: import("./estimate.js").Unit, planned: string) => {value: string, note: HTMLElement}} */
  const figure = (estimate, unit, planned) => ({
    value: estimate ? unit(estimate.value) : noFigure,
    note: html("span", {}, estimate ? intervalText(estimate, unit) : "too little data", html("small", {}, `plan ${plan.plan} uses ${planned}`)),
  });
  const row = tiles([
    { id: "follow-rate", label: "Follow rate", ...figure(follow_rate, units.share, plannedFollowRate(plan)) },
    { id: "position-decay", label: "Position decay", ...figure(position_decay, units.number, plannedDecay(plan)) },
    { id: "measured-plays", label: "Plays measured", value: count(plays), note: `by ${counted(users, "user")}${since ? `, since ${date(since)}` : ""}` },
  ]);
  row.id = "impact-habits";
  return row;
}

/** @param {CacheDay[]} days */
function cachesCard(days) {
  const most = 30;
  if (!days.length) return undefined;
  const latest = [...days].sort((a, b) => b.day.localeCompare(a.day)).slice(0, most);
  const section = card("The caches’ own rates",
    `These are measured from their access logs, which count requests and not plays.${days.length > most ? ` These are the latest ${most} of ${count(days.length)} rows.` : ""}`,
    table("Hit rates by site and day", [
      { name: "Day", cell: ({ day }) => day },
      { name: "Site", kind: "name", cell: ({ site }) => site },
      { name: "Requests", kind: "number", cell: ({ requests }) => count(requests) },
      { name: "Hit rate", kind: "number", cell: ({ hit_rate }) => percent(hit_rate) },
      { name: "Byte hit rate", kind: "number", cell: ({ byte_hit_rate }) => percent(byte_hit_rate) },
    ], latest));
  section.id = "impact-caches";
  return section;
}

/** @param {Report} report */
function notesCard({ notes }) {
  if (!notes?.length) return undefined;
  return card("About these figures", undefined, html("ul", { id: "impact-notes", class: "notes" }, ...notes.map((note) => html("li", {}, sentence(note)))));
}
