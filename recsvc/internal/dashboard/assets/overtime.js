// @ts-check
// What was measured under each plan, beside what that plan modelled.

import { html } from "./dom.js";
import { count, date, percent } from "./format.js";
import { lineChart } from "./linechart.js";
import { card, table } from "./parts.js";
import { noFigure } from "./savings.js";

/** @typedef {import("./impact.js").Period} Period */
/** @typedef {{key: Exclude<keyof Period, "plan" | "from" | "plays">, label: string, tone: string}} Line */

/** @type {Line[]} */
const hitRates = [
  { key: "hit_rate", label: "Measured", tone: "series-0" },
  { key: "modelled_hit_rate", label: "Modelled", tone: "series-1" },
  { key: "held_back_replayed_hit_rate", label: "Blind, replayed", tone: "series-3" },
  { key: "modelled_blind_hit_rate", label: "Blind, modelled", tone: "series-2" },
];

/** @type {Line[]} */
const followRates = [
  { key: "follow_rate", label: "Follow rate, measured", tone: "series-0" },
  { key: "assumed_follow_rate", label: "Follow rate, planned for", tone: "series-1" },
];

const mostPlans = 30;

/**
 * @param {Period[]} all
 * @param {AbortSignal} signal
 */
export function overTimeCard(all, signal) {
  const periods = all.slice(-mostPlans);
  if (!periods.length) return undefined;

  /** @type {(figure: string, lines: Line[]) => import("./dom.js").Child} */
  function chart(figure, lines) {
    const series = lines.map((line) => seriesOf(line, periods)).filter(({ points }) => points.length);
    const axis = { figure, name: "Plan", format: (/** @type {number} */ x) => periods[x].plan, logarithmic: false };
    return series.length > 0 && html("div", {}, html("h3", {}, figure), lineChart(series, axis, signal));
  }

  /** @type {import("./parts.js").Column<Period>[]} */
  const columns = [
    { name: "Plan", kind: "name", cell: ({ plan, from }) => html("span", {}, plan, html("small", {}, `from ${date(from)}`)) },
    { name: "Plays", kind: "number", cell: ({ plays }) => count(plays) },
    ...[...hitRates, ...followRates].map(({ key, label }) => ({ name: label, kind: "number", cell: (/** @type {Period} */ period) => shareText(period[key]) })),
  ];
  const section = card("Measured and modelled hit rates, plan by plan", "Each refresh adds a point. A plan’s modelled hit rates assume the follow rate that it was planned for, and are shown for as long as the plan is kept.",
    html("div", { class: "columns" }, chart("Hit rate", hitRates), chart("Follow rate", followRates)),
    table("Hit rates and follow rates under each plan", columns, [...periods].reverse()));
  section.id = "impact-over-time";
  return section;
}

/** @param {number | undefined} share */
const shareText = (share) => share === undefined ? noFigure : percent(share);

/**
 * @param {Line} line
 * @param {Period[]} periods
 * @returns {import("./linechart.js").Series}
 */
function seriesOf({ key, label, tone }, periods) {
  const points = periods.flatMap(({ [key]: y }, x) => y === undefined ? [] : [{ x, y }]);
  return { label, tone, points };
}
