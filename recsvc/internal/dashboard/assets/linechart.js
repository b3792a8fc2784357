// @ts-check
// Draws shares as lines, at the width that the chart is given, so that its text keeps its size.

import { fill, html, svg } from "./dom.js";
import { percent } from "./format.js";

/** @typedef {{label: string, tone: string, points: {x: number, y: number}[]}} Series */
/** @typedef {{figure: string, name: string, format: (x: number) => string, logarithmic: boolean}} Axis */

const height = 260;
const margin = { top: 10, right: 26, bottom: 44, left: 46 };
const labelWidth = 50;

/** Markers tell the lines apart where colours do not. */
const markers = ["M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0", "M-3-3h6v6h-6z", "M0-5l4.5 8.5h-9z", "M0-5l5 5l-5 5l-5-5z", "M0 5l4.5-8.5h-9z"];

/** Dashes let a line show through a later one that covers it. */
const dashes = ["none", "5 7", "2 4", "10 5"];

/** @param {number} place */
const marker = (place) => markers[place % markers.length];

/**
 * @param {Series[]} series
 * @param {Axis} axis
 * @param {AbortSignal} signal
 */
export function lineChart(series, axis, signal) {
  const label = `${axis.figure} against ${axis.name.toLowerCase()}; the table below has the figures`;
  const picture = svg("svg", { class: "chart", height, role: "img", "aria-label": label });
  const frame = html("div", {}, picture);
  const observer = new ResizeObserver(() => frame.isConnected ? fill(picture, ...draw(series, axis, frame.clientWidth)) : observer.disconnect());
  observer.observe(frame);
  signal.addEventListener("abort", () => observer.disconnect());
  const keys = series.map(({ label, tone }, place) =>
    html("li", {}, svg("svg", { class: tone, viewBox: "-6 -6 12 12", "aria-hidden": "true" }, svg("path", { d: marker(place) })), label));
  return html("div", {}, frame, html("ul", { class: "legend" }, ...keys));
}

/**
 * @param {Series[]} series
 * @param {Axis} axis
 * @param {number} width
 */
function draw(series, axis, width) {
  const points = series.flatMap((line) => line.points);
  const xs = [...new Set(points.map(({ x }) => x))].sort((a, b) => a - b);
  const logarithmic = axis.logarithmic && xs[0] > 0;
  const warp = logarithmic ? Math.log : Number;
  const across = scale(warp(xs[0]), warp(xs[xs.length - 1]), margin.left + 12, width - margin.right);
  const left = (/** @type {number} */ x) => across(warp(x));
  const levels = ticks(Math.min(0, ...points.map(({ y }) => y)), Math.max(0, ...points.map(({ y }) => y)));
  const top = scale(levels[0], levels[levels.length - 1], height - margin.bottom, margin.top);

  const grid = levels.flatMap((y) => [
    svg("line", { x1: margin.left, x2: width, y1: top(y), y2: top(y) }),
    svg("text", { x: margin.left - 8, y: top(y) + 4, "text-anchor": "end" }, percent(y, 0)),
  ]);
  const labels = spaced(xs, left).map((x) => svg("text", { x: left(x), y: height - margin.bottom + 18, "text-anchor": "middle" }, axis.format(x)));
  const name = svg("text", { x: (margin.left + width) / 2, y: height - 6, "text-anchor": "middle" }, axis.name, logarithmic && " (log scale)");
  const lines = series.map(({ label, tone, points }, place) =>
    svg("g", { class: tone, "stroke-dasharray": dashes[place % dashes.length] },
      svg("polyline", { points: points.map(({ x, y }) => `${left(x)},${top(y)}`).join(" ") }),
      ...points.map(({ x, y }) => svg("path", { d: marker(place), transform: `translate(${left(x)} ${top(y)})` },
        svg("title", {}, `${label} at ${axis.format(x)}: ${percent(y)}`)))));
  return [...grid, ...labels, name, ...lines];
}

/**
 * Maps low to start and high to end. A single value goes in the middle.
 * @param {number} low
 * @param {number} high
 * @param {number} start
 * @param {number} end
 * @returns {(value: number) => number}
 */
const scale = (low, high, start, end) => (value) => start + (end - start) * (high > low ? (value - low) / (high - low) : 0.5);

/**
 * Returns round shares from the last at or below the lowest to the first at or above the highest.
 * @param {number} lowest
 * @param {number} highest
 */
function ticks(lowest, highest) {
  const span = highest - lowest;
  const step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5].find((step) => span <= 5 * step) ?? Math.ceil(span / 5);
  const first = Math.floor(lowest / step + 1e-9);
  return Array.from({ length: Math.max(1, Math.ceil(highest / step - 1e-9) - first) + 1 }, (_, i) => (first + i) * step);
}

/**
 * Leaves out the values whose labels would overlap.
 * @param {number[]} values
 * @param {(value: number) => number} left
 */
function spaced(values, left) {
  let free = -Infinity;
  return values.filter((value) => {
    const fits = left(value) >= free;
    if (fits) free = left(value) + labelWidth;
    return fits;
  });
}
