// @ts-check
// What a site fetches and deletes to go from one plan to another.

import { choose, chosen } from "./address.js";
import { get, path } from "./api.js";
import { html } from "./dom.js";
import { counted, size } from "./format.js";
import { cursorPager } from "./pager.js";
import { card, field, select, table } from "./parts.js";
import { empty, region } from "./region.js";

/** @typedef {import("./answers.js").Plan} Plan */
/** @typedef {import("./answers.js").Rendition} Rendition */

const changesInPage = 5;

/** @type {import("./parts.js").Column<Rendition>[]} */
const columns = [
  { name: "Title", kind: "name", cell: (r) => html("div", {}, r.title || `Deleted title ${r.title_id}`, html("small", {}, `${r.resolution} on ${r.server}`)) },
  { name: "Size", kind: "number", cell: (r) => size(r.size_bytes) },
];

/**
 * @param {Plan[]} plans
 * @param {Plan} current
 * @param {string} site
 * @param {AbortSignal} page
 */
export async function planDiff(plans, current, site, page) {
  const pager = cursorPager("diff", () => changes.load());
  const changes = region("diff", page, async (signal) => {
    const offset = Number(pager.after() ?? 0);
    /** @type {import("./answers.js").Diff} */
    const diff = await get(path`plans/${chosen("to") || current.plan}/diff`, { from: chosen("from"), site, limit: changesInPage, offset }, signal);
    const between = `From ${diff.from ? `plan ${diff.from}` : "empty caches"} to plan ${diff.plan}`;
    const longest = Math.max(diff.added_renditions, diff.dropped_renditions);
    if (!longest) return [empty("Nothing changes", `${between}, this site holds the same renditions.`)];
    return [
      html("p", { class: "note" }, `${between}.`),
      html("div", { class: "columns" },
        side("Added", diff.added_renditions, diff.added_bytes, diff.sites[0].added),
        side("Dropped", diff.dropped_renditions, diff.dropped_bytes, diff.sites[0].dropped)),
      pager.buttons(offset + changesInPage < longest ? String(offset + changesInPage) : undefined),
    ];
  });
  /**
   * @param {string} name
   * @param {string} usual
   */
  const choice = (name, usual) =>
    select(`diff-${name}`, [["", usual], ...plans.map(option)], chosen(name), (value) => {
      choose({ [name]: value });
      pager.reset();
      changes.load();
    });
  await changes.load();
  return card(`Changes at ${site}`, "What the site must fetch, and what it may delete, to go from one plan to another.",
    html("div", { class: "fields" }, field("From", choice("from", "The plan before")), field("To", choice("to", "The plan in service"))),
    changes.element);
}

/**
 * @param {Plan} plan
 * @returns {[string, string]}
 */
const option = ({ plan }) => [plan, `Plan ${plan}`];

/**
 * @param {string} name
 * @param {number} total
 * @param {number} bytes
 * @param {Rendition[]} rows
 */
const side = (name, total, bytes, rows) =>
  html("div", { id: `diff-${name.toLowerCase()}` },
    html("h3", {}, `${name}: ${counted(total, "rendition")}, ${size(bytes)}`),
    rows.length > 0 && table(name, columns, rows));
