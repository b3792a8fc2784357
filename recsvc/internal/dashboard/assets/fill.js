// @ts-check
// How far the servers are with fetching the plan.

import { get, pause } from "./api.js";
import { bar } from "./bars.js";
import { fill, html } from "./dom.js";
import { count, counted, percent, size, sum } from "./format.js";
import { card, table } from "./parts.js";
import { empty, failure } from "./region.js";

/** @typedef {import("./answers.js").Fill} Fill */

const pollMilliseconds = 3000;
const listedServers = 5;
const mostReported = 100;

/**
 * Returns a card that keeps itself up to date while there are servers to fill.
 * @param {AbortSignal} signal
 */
export async function fillProgress(signal) {
  const element = html("div", { id: "fill" });
  async function update() {
    try {
      /** @type {{servers: Fill[]}} */
      const { servers } = await get("fill", {}, signal);
      if (!servers.length) return fill(element, empty("No server is being filled", "Give a server a url in sites.yaml, and recsvc loads the plan into it."));
      fill(element, ...progress(servers));
      pause(pollMilliseconds, signal).then(update, () => {});
    } catch (error) {
      if (!signal.aborted) fill(element, failure(error, update));
    }
  }
  await update();
  return card("Fill progress", "How much of the plan has been loaded into the cache servers.", element);
}

/** @param {Fill[]} servers */
function progress(servers) {
  const behind = servers.filter((s) => s.confirmed.renditions < s.planned.renditions)
    .sort((a, b) => b.failed.bytes - a.failed.bytes || done([a]) - done([b]));
  const held = `${size(sum(servers, (s) => s.confirmed.bytes))} of ${size(sum(servers, (s) => s.planned.bytes))}`;
  return [
    html("p", {}, html("strong", {}, percent(done(servers))), ` · ${held} · ${count(servers.length - behind.length)} of ${counted(servers.length, "server")} complete`),
    bar({ share: done(servers), tone: "good" }, { share: sum(servers, (s) => s.failed.bytes) / sum(servers, (s) => s.planned.bytes), tone: "bad" }),
    behind.length > 0 && table("Servers that are furthest behind", [
      { name: "Furthest behind", kind: "name", cell: (s) => html("div", {}, `${s.site} / ${s.server}`, html("small", {}, s.failures?.[0]?.cause)) },
      { name: "Held", kind: "number", cell: (s) => percent(done([s])) },
      { name: "Failed", kind: "number", cell: (s) => count(s.failed.renditions) },
    ], behind.slice(0, listedServers)),
    ...storage(servers),
  ];
}

/**
 * Returns what the fill has counted on the servers, and where that calls for a look.
 * @param {Fill[]} servers
 */
function storage(servers) {
  const stored = sum(servers, (s) => s.stored_bytes);
  const doubtful = servers.filter((s) => s.warnings.length > 0 || s.size_differences.length > 0);
  return [
    stored > 0 && html("p", {}, `The fill has stored ${size(stored)}, in a capacity of ${size(sum(servers, (s) => s.capacity_bytes))}.`),
    doubtful.length > 0 && table("Servers with warnings or wrong sizes", [
      { name: "To check", kind: "name", cell: (s) => html("div", {}, `${s.site} / ${s.server}`, html("small", {}, firstDoubt(s))) },
      { name: "Wrong sizes", kind: "number", cell: (s) => listed(s.size_differences.length) },
      { name: "Warnings", kind: "number", cell: (s) => listed(s.warnings.length) },
    ], doubtful.slice(0, listedServers)),
  ];
}

/** @param {number} length of a list in the report, which ends at mostReported */
const listed = (length) => count(length) + (length >= mostReported ? "+" : "");

/** @param {Fill} server */
function firstDoubt({ warnings: [warning], size_differences: [wrong] }) {
  return warning?.cause ?? (wrong && `Title ${wrong.title_id} at ${wrong.resolution} has ${size(wrong.stored_bytes)}, not ${size(wrong.catalog_bytes)}`);
}

/** @param {Fill[]} servers */
function done(servers) {
  const planned = sum(servers, (s) => s.planned.bytes);
  return planned > 0 ? sum(servers, (s) => s.confirmed.bytes) / planned : 1;
}
