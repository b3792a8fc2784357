// @ts-check
// Bars and legends. A tone is a class in figures.css that sets a colour.

import { html, svg } from "./dom.js";

/**
 * Lays shares of a whole end to end. The figures stand beside it as text, so a screen reader skips it.
 * @param {{share: number, tone: string, hint?: string}[]} segments
 */
export function bar(...segments) {
  let start = 0;
  return svg("svg", { class: "bar", "aria-hidden": "true" }, ...segments.map(({ share, tone, hint }) => {
    const width = share > 0 ? Math.min(share * 100, 100) : 0;
    start += width;
    return svg("rect", { class: tone, x: `${start - width}%`, width: `${width}%`, height: "100%" }, hint ? svg("title", {}, hint) : undefined);
  }));
}

/** @param {{label: string, share: number, tone: string, value: string}[]} rows */
export const barList = (rows) =>
  html("ul", { class: "bars" }, ...rows.map(({ label, share, tone, value }) =>
    html("li", {}, html("span", {}, label), bar({ share, tone }), html("span", { class: "number" }, value))));

/** @param {{label: string, tone: string}[]} entries */
export const legend = (entries) =>
  html("ul", { class: "legend" }, ...entries.map(({ label, tone }) => html("li", {}, html("i", { class: tone }), label)));

/** @param {string} resolution such as 720p */
export function resolutionTone(resolution) {
  const below = [360, 480, 720, 1080, 1440].filter((lines) => lines < parseInt(resolution));
  return `step-${below.length}`;
}
