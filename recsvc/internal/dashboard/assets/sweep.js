// @ts-check
// Shows what a sweep found.

import { choose, chosen } from "./address.js";
import { barList } from "./bars.js";
import { fill, html } from "./dom.js";
import { counted, date, percent, roundPercent, size } from "./format.js";
import { lineChart } from "./linechart.js";
import { paged } from "./pager.js";
import { card, field, select, table } from "./parts.js";
import { policies } from "./policies.js";
import { assuming, savedPercent } from "./savings.js";

/** @typedef {import("./answers.js").Sweep} Sweep */
/** @typedef {import("./answers.js").SweepRow} SweepRow */

/** @param {string} policy */
const toneOf = (policy) => `series-${[...policies.keys()].indexOf(policy)}`;

/** @type {import("./parts.js").Column<SweepRow>[]} */
const columns = [
  { name: "Policy", kind: "name", cell: (row) => row.policy },
  { name: "Tolerance", kind: "number", cell: (row) => roundPercent(row.tolerance) },
  { name: "Capacity", kind: "number", cell: (row) => size(row.capacity_bytes) },
  { name: "Plays saved", kind: "number", cell: (row) => savedPercent(row.origin_plays_saved) },
  { name: "Bytes saved", kind: "number", cell: (row) => savedPercent(row.origin_bytes_saved) },
  { name: "Quality kept", kind: "number", cell: (row) => percent(row.quality_kept) },
  { name: "Hit rate", kind: "number", cell: (row) => percent(row.hit_rate) },
  { name: "Satisfaction", kind: "number", cell: (row) => percent(row.satisfaction) },
];

/**
 * The plans of one sweep are all for the same users, and so have one follow rate.
 * @param {SweepRow[]} rows
 */
const modelled = (rows) => `The model predicts this ${assuming(rows[0].follow_rate)}.`;

/**
 * Shows the latest plans of a sweep that is still running.
 * @param {SweepRow[]} rows in the order in which they were finished
 */
export function rowsSoFar(rows) {
  const shown = 10;
  return card("Plans so far", `${counted(rows.length, "plan")} finished, the latest first. ${modelled(rows)}`,
    html("div", { class: "stacking" }, table("Latest plans of the running sweep", columns, rows.slice(-shown).reverse())));
}

/**
 * @param {Sweep} sweep
 * @param {string} ended
 * @param {AbortSignal} signal
 */
export function sweepResult(sweep, ended, signal) {
  const { rows } = sweep;
  const compared = [...new Set(rows.map((row) => row.policy))];
  const disk = html("div", { id: "sizing" });
  const savedByCapacity = html("div", { id: "saving-chart" });
  const byCapacity = html("div", { id: "capacity-chart" });
  const byTolerance = html("div", { id: "tolerance-chart" });

  /**
   * @param {SweepRow[]} among
   * @param {(row: SweepRow) => number} x
   * @param {(row: SweepRow) => number} y
   */
  const lines = (among, x, y = (row) => row.hit_rate) => compared.map((policy) => ({
    label: policy,
    tone: toneOf(policy),
    points: among.filter((row) => row.policy === policy).map((row) => ({ x: x(row), y: y(row) })).sort((a, b) => a.x - b.x),
  }));
  const tolerance = held("at-tolerance", rows.map((row) => row.tolerance), roundPercent, (value) => {
    const among = rows.filter((row) => row.tolerance === value);
    const axis = { name: "Capacity", format: size, logarithmic: true };
    // Popular loses so much against blind that its line would flatten the others.
    const savings = lines(among, (row) => row.capacity_bytes, (row) => row.origin_plays_saved).filter(({ label }) => label !== "popular");
    fill(savedByCapacity, lineChart(savings, { ...axis, figure: "Origin plays saved" }, signal));
    fill(byCapacity, lineChart(lines(among, (row) => row.capacity_bytes), { ...axis, figure: "Hit rate" }, signal));
    fill(disk, sizing(sweep, value));
  });
  const capacity = held("at-capacity", rows.map((row) => row.capacity_bytes), size, (value) => {
    const series = lines(rows.filter((row) => row.capacity_bytes === value), (row) => row.tolerance);
    fill(byTolerance, lineChart(series, { figure: "Hit rate", name: "Tolerance", format: roundPercent, logarithmic: false }, signal));
  });
  return [
    html("p", { class: "note" }, `The last sweep ended on ${date(ended)}. It models one cache for ${counted(sweep.users, "user")}${sweep.site ? ` at ${sweep.site}` : ""}.`),
    card("Origin plays saved against blind, from small caches to large", html("div", {}, modelled(rows), field("At a tolerance of", tolerance)), savedByCapacity),
    html("div", { class: "columns" },
      card("Hit rate against capacity", html("div", {}, modelled(rows), html("p", {}, "The tolerance is the one chosen above.")), byCapacity),
      card("Hit rate against tolerance", html("div", {}, modelled(rows), field("At a capacity of", capacity)), byTolerance)),
    !!sweep.sizing?.length && disk,
    card("Every plan of the sweep", `${modelled(rows)} Savings are against blind.`, html("div", { id: "sweep-rows", class: "stacking" }, paged("sweep-rows", rows, (some) => table("Plans of the sweep", columns, some)))),
    card("Method", undefined, html("ul", { class: "notes" },
      ...sweep.method.map((text) => html("li", {}, text)))),
  ];
}

/**
 * Returns a control for the setting that a chart holds still, and draws for the address's value or the middle one.
 * @param {string} name
 * @param {number[]} values
 * @param {(value: number) => string} format
 * @param {(value: number) => void} draw
 */
function held(name, values, format, draw) {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  const first = distinct.find((value) => String(value) === chosen(name)) ?? distinct[Math.floor(distinct.length / 2)];
  draw(first);
  return select(name, distinct.map((value) => [String(value), format(value)]), String(first), (value) => {
    choose({ [name]: value });
    draw(Number(value));
  });
}

/**
 * @param {Sweep} sweep
 * @param {number} tolerance
 */
function sizing({ rows, sizing = [], target_hit_rate = 0 }, tolerance) {
  const needs = sizing.filter((need) => need.tolerance === tolerance);
  const most = Math.max(...needs.filter((need) => need.reachable).map((need) => need.capacity_bytes));
  return card(`How much disk for a hit rate of ${roundPercent(target_hit_rate)}`, `This is the least capacity that reaches it, at a tolerance of ${roundPercent(tolerance)}. ${modelled(rows)}`,
    barList(needs.map(({ policy, reachable, capacity_bytes, hit_rate }) => ({
      label: policy,
      tone: toneOf(policy),
      share: reachable ? capacity_bytes / most : 0,
      value: reachable ? size(capacity_bytes) : `Out of reach: ${percent(hit_rate)} at most`,
    }))));
}
