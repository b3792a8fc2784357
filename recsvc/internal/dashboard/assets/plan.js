// @ts-check
// The plan in service, and the labels that say what its figures rest on.

import { get } from "./api.js";
import { html } from "./dom.js";
import { sum } from "./format.js";
import { simulatedViewersLabel } from "./habits.js";
import { badge } from "./parts.js";
import { empty } from "./region.js";

/** @typedef {import("./answers.js").Site} Site */

/** @type {import("./answers.js").Plan[]} */
let known = [];

/** @param {AbortSignal} signal */
async function listPlans(signal) {
  /** @type {import("./answers.js").History} */
  const { current, plans } = await get("plans", {}, signal);
  known = plans;
  return plans.find((kept) => kept.plan === current);
}

/**
 * Listing reads every plan that is kept, which is slow with many sites. A plan never changes, so one that is known will do.
 * @param {AbortSignal} signal
 */
async function findPlan(signal) {
  /** @type {import("./answers.js").Sites | undefined} */
  const serving = known.length ? await get("sites", {}, signal).catch(() => undefined) : undefined;
  return known.find(({ plan, created }) => plan === serving?.plan && created === serving.created) ?? listPlans(signal);
}

/**
 * @param {AbortSignal} signal
 * @param {{all?: boolean}} options all asks for plans to be up to date, and not only the one in service
 */
export async function readPlans(signal, { all } = {}) {
  /** @type {[import("./answers.js").Plan | undefined, {titles: {title_id: string, title: string}[]}]} */
  const [plan, { titles }] = await Promise.all([all ? listPlans(signal) : findPlan(signal), get("titles", { limit: 1 }, signal)]);
  // The generator marks every title in this way, so the mark outlives an import or a backup.
  const generated = titles.some(({ title_id, title }) => title.startsWith(`Sample ${title_id}: `));
  const labels = html("div", { id: "labels", class: "labels" },
    generated && html("span", {}, badge("Generated sample", "warning"), "No title, user, rating or play is real."),
    plan?.simulated && html("span", {}, badge("Simulated", "warning"), "No renditions were imported, so sizes and devices are drawn at random."),
    plan?.simulated_viewers && simulatedViewersLabel(),
    html("span", {}, badge("Modelled"), "Savings and hit rates are predictions. The Impact page has measured ones."));
  return { plan, plans: known, labels, generated, hasTitles: titles.length > 0 };
}

/**
 * @param {string} a
 * @param {string} b
 */
export const byName = (a, b) => a.localeCompare(b, "en", { numeric: true });

/** @param {import("./answers.js").Plan} plan */
export const siteNames = (plan) => plan.sites.map(({ site }) => site).sort(byName);

export const noPlan = () =>
  empty("There is no plan yet", "This page needs one. ", html("a", { href: "#/overview" }, "Make a plan on the overview"), ".");

/**
 * Weights each site by its users, as the server does. A site that has only views counts as one user.
 * @param {Site[]} sites
 * @param {(site: Site) => number} figure
 */
export function overSites(sites, figure) {
  const weight = (/** @type {Site} */ site) => Math.max(site.users, 1);
  return sum(sites, (site) => figure(site) * weight(site)) / Math.max(sum(sites, weight), 1);
}
