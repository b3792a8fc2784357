// @ts-check
// The overview's table of sites.

import { addressOf, choose, chosen } from "./address.js";
import { bar, legend, resolutionTone } from "./bars.js";
import { fill, html } from "./dom.js";
import { counted, percent, size } from "./format.js";
import { paged } from "./pager.js";
import { badge, card, field, search, select, table } from "./parts.js";
import { byName } from "./plan.js";
import { empty } from "./region.js";
import { comparedWithBlind, noFigure, playsSaved, savedPercent } from "./savings.js";

/** @typedef {import("./answers.js").Site} Site */

const sitesInPage = 10;

/** @param {Site} site */
const gain = (site) => playsSaved(site.hit_rate, site.blind_hit_rate);

/** @type {{value: string, label: string, compare: (a: Site, b: Site) => number}[]} */
const orders = [
  { value: "", label: "Name", compare: (a, b) => byName(a.site, b.site) },
  { value: "users", label: "Most users", compare: (a, b) => b.users - a.users },
  { value: "hit-rate", label: "Lowest hit rate", compare: (a, b) => a.hit_rate - b.hit_rate },
  { value: "gain", label: "Largest saving", compare: (a, b) => gain(b) - gain(a) },
  { value: "gap", label: "Largest gap", compare: (a, b) => b.gap - a.gap },
];

/**
 * @param {boolean} compared says that the plan was compared with the blind policy
 * @returns {import("./parts.js").Column<Site>[]}
 */
const columns = (compared) => [
  { name: "Site", kind: "name", cell: name },
  { name: "Follow rate", kind: "number", cell: (site) => compared ? percent(site.follow_rate, 0) : noFigure },
  { name: "Origin plays saved", kind: "number", cell: (site) => compared && !site.reactive ? savedPercent(gain(site)) : noFigure },
  { name: "Quality kept", kind: "number", cell: (site) => compared && site.users > 0 ? percent(site.quality_kept) : noFigure },
  { name: "Hit rate", kind: "graphic", cell: (site) => site.reactive ? badge(`Reactive (${site.reactive}): not planned`) : hitRates(site, compared) },
  { name: "Popular", kind: "number", cell: (site) => site.reactive ? noFigure : percent(site.popular_hit_rate) },
  { name: "Gap to bound", kind: "number", cell: (site) => site.upper_bound > 0 ? percent(site.gap, 2) : "–" },
  { name: "Satisfaction", kind: "number", cell: (site) => site.users > 0 ? percent(site.satisfaction) : "–" },
  { name: "Capacity used", kind: "graphic", cell: use },
];

/**
 * @param {Site[]} sites
 * @param {string} policy
 */
export function siteTable(sites, policy) {
  const compared = comparedWithBlind(sites);
  const many = sites.length > sitesInPage;
  const list = html("div", { id: "sites", class: "stacking" });
  /** @param {Record<string, string>} changes */
  function show(changes) {
    if (many) choose(changes);
    const wanted = many ? chosen("q").toLowerCase() : "";
    const { compare } = orders.find(({ value }) => value === chosen("order")) ?? orders[0];
    const found = sites.filter(({ site }) => site.toLowerCase().includes(wanted)).sort(compare);
    fill(list, found.length ? paged("sites", found, (rows) => table("Sites", columns(compared), rows), sitesInPage) : empty("No site matches", "Try a part of its name."));
  }
  show({});
  return card("Sites", "Each site’s saving and hit rates assume the follow rate in its row. The column Popular has the hit rate that the popular policy would reach.",
    many && html("div", { class: "fields" },
      field("Find a site", search("site-search", "Name", chosen("q"), (q) => show({ q }))),
      field("Order by", select("site-order", orders.map(({ value, label }) => [value, label]), chosen("order"), (order) => show({ order })))),
    html("div", { class: "legends" },
      legend([{ label: `This plan (${policy})`, tone: "accent" }, ...compared ? [{ label: "The blind policy", tone: "baseline" }] : []]),
      legend(resolutionsOf(sites).map((label) => ({ label, tone: resolutionTone(label) })))),
    list);
}

/**
 * Returns the resolutions that any site holds, the lowest first.
 * @param {Site[]} sites
 */
export function resolutionsOf(sites) {
  const held = sites.flatMap((site) => site.resolutions ?? []).map((use) => use.resolution);
  return [...new Set(held)].sort((a, b) => parseInt(a) - parseInt(b));
}

/** @param {Site} site */
function name({ site, users, stopped_early }) {
  return html("div", {}, html("a", { href: addressOf("cache", { site }) }, site),
    html("small", {}, counted(users, "user"), stopped_early && " · search stopped early"));
}

/**
 * @param {Site} site
 * @param {boolean} compared
 */
function hitRates({ hit_rate, blind_hit_rate }, compared) {
  return html("div", { class: "pair" },
    bar({ share: hit_rate, tone: "accent" }), html("strong", {}, percent(hit_rate)),
    compared && bar({ share: blind_hit_rate, tone: "baseline" }),
    compared && html("span", {}, html("span", { class: "spoken" }, " against the blind policy at "), percent(blind_hit_rate)));
}

/** @param {Site} site */
function use({ resolutions = [], used_bytes, capacity_bytes }) {
  const segments = resolutions.map(({ resolution, used_bytes: bytes }) =>
    ({ share: bytes / capacity_bytes, tone: resolutionTone(resolution), hint: `${resolution}: ${size(bytes)}` }));
  return html("div", {}, bar(...segments), html("small", {}, `${size(used_bytes)} of ${size(capacity_bytes)}`));
}
