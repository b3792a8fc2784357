// @ts-check
// Writes measured figures with their intervals.

import { html } from "./dom.js";
import { percent, size } from "./format.js";
import { noFigure } from "./savings.js";

/** @typedef {{value: number, low: number, high: number}} Estimate */
/** @typedef {(value: number) => string} Unit */

/** @type {Record<"share" | "points" | "number" | "bytes" | "minutes", Unit>} */
export const units = {
  share: (share) => percent(share),
  points: (share) => `${(share * 100).toFixed(1)}\u00a0points`,
  number: (n) => n.toFixed(2),
  bytes: (bytes) => (bytes < 0 ? "−" : "") + size(Math.round(Math.abs(bytes))),
  minutes: (seconds) => `${(seconds / 60).toFixed(1)}\u00a0min`,
};

/**
 * Returns a unit that writes a sign before every value.
 * @param {Unit} unit
 * @returns {Unit}
 */
export const signed = (unit) => (value) => (value < 0 ? "−" : "+") + unit(Math.abs(value));

/**
 * @param {Estimate} estimate
 * @param {Unit} unit
 */
export const intervalText = ({ low, high }, unit) => `${unit(low)} to ${unit(high)}`;

/**
 * Fills a table's cell.
 * @param {Estimate | undefined} estimate
 * @param {Unit} unit
 */
export const estimateCell = (estimate, unit) =>
  estimate ? html("span", {}, unit(estimate.value), html("small", {}, intervalText(estimate, unit))) : noFigure;

/**
 * Returns the side of zero on which the whole interval of a difference lies, or 0 if it holds zero.
 * @param {Estimate} difference
 */
export const sideOf = ({ low, high }) => Number(low > 0) - Number(high < 0);
