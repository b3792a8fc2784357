// @ts-check
// The overview: what the plan in service gains, and what it costs.

import { call, get } from "./api.js";
import { barList, resolutionTone } from "./bars.js";
import { html } from "./dom.js";
import { fillProgress } from "./fill.js";
import { age, counted, date, percent, roundPercent, sentence, size, sum } from "./format.js";
import { planWarnings } from "./guard.js";
import { habitsText } from "./habits.js";
import { jobControl } from "./job.js";
import { card, heading, tiles } from "./parts.js";
import { overSites, readPlans } from "./plan.js";
import { empty, region } from "./region.js";
import { assuming, savingByFollowRate, savingTiles } from "./savings.js";
import { refreshSettings } from "./settings.js";
import { resolutionsOf, siteTable } from "./sites.js";
import { termsCard } from "./terms.js";

/** @typedef {import("./answers.js").Plan} Plan */
/** @typedef {import("./answers.js").Site} Site */

/** @param {AbortSignal} page */
export async function overview(page) {
  const summary = region("summary", page, figures);
  const settings = refreshSettings(page);
  const refresh = jobControl({
    kind: "refresh",
    label: "Refresh the plan",
    start: async () => call("POST", "refresh", { body: settings.changes() }),
    async succeeded(job) {
      await Promise.all([summary.load(), settings.load()]);
      return `The refresh made plan ${job.plan}, which is now in service`;
    },
  }, page);
  await Promise.all([summary.load(), settings.load(), refresh.resume()]);
  const top = heading("Overview", "How much traffic the plan keeps from the origin, and what users give up for it.", refresh.button);
  return [top, settings.element, refresh.status, summary.element];
}

/** @param {AbortSignal} signal */
async function figures(signal) {
  const { plan, labels, hasTitles } = await readPlans(signal);
  if (!plan && hasTitles) return [empty("There is no plan yet", "The data is in. Choose “Refresh the plan” to make the first one.")];
  if (!plan) {
    const command = html("code", {}, `recsvc import --server ${location.origin} FILES`);
    return [empty("There is no data yet", "Import titles, and ratings or plays, with ", command, ", then refresh the plan.")];
  }
  /** @type {[import("./answers.js").Sites, HTMLElement, HTMLElement[]]} */
  const [network, filling, warnings] = await Promise.all([get("sites", {}, signal), fillProgress(signal), planWarnings(plan, signal)]);
  return [
    ...warnings,
    labels,
    html("p", { class: "note" }, "Savings are against the blind policy, which has the same disks, caches what will be played, and changes no list."),
    savingTiles(network.savings, plan.tolerance),
    headline(plan, network, signal),
    siteTable(network.sites, plan.policy),
    html("div", { class: "columns" }, savingByFollowRate(network.savings), capacity(network.sites), filling),
    card("About this plan", settingsText(plan),
      html("ul", { id: "notes", class: "notes" },
        html("li", { id: "habits" }, habitsText(plan)),
        html("li", {}, "In the figures for the whole network, a site counts by its number of users."),
        ...(plan.notes ?? []).map((note) => html("li", {}, sentence(note))))),
    termsCard([
      "Plan", "Model", "Site", "Origin", "Rendition", "Hit rate", "Follow rate", "Unprompted", "Position decay",
      "Plain list", "Tolerance", "Quality kept", "Satisfaction", "Gap to bound", "Resolution weight",
    ], [plan.policy, "blind", "popular"]),
  ];
}

/** @param {Plan} plan */
const settingsText = ({ policy, model, count, tolerance, resolution_weight }) =>
  `It was made by the ${policy} policy and the ${model} model, for lists of ${counted(count, "title")}, with a tolerance of ${roundPercent(tolerance)} and a resolution weight of ${resolution_weight}.`;

/**
 * @param {Plan} plan
 * @param {import("./answers.js").Sites} network
 * @param {AbortSignal} signal
 */
function headline(plan, { hit_rate, popular_hit_rate, savings, sites }, signal) {
  const blind = savings ? `blind has ${percent(overSites(sites, (s) => s.blind_hit_rate))}, ` : "";
  const row = tiles([
    { id: "hit-rate", label: "Hit rate", value: percent(hit_rate), note: `${assuming(savings?.follow_rate)}; ${blind}popular has ${percent(popular_hit_rate)}` },
    { id: "satisfaction", label: "Satisfaction", value: percent(overSites(sites, (s) => s.satisfaction)), note: "100% would be each device’s highest resolution" },
    { id: "used", label: "Capacity used", value: size(sum(sites, (s) => s.used_bytes)), note: `of ${size(sum(sites, (s) => s.capacity_bytes))} at ${counted(sites.length, "site")}` },
    { id: "plan-age", label: `Age of plan ${plan.plan}`, value: age(plan.created), note: `made ${date(plan.created)}` },
  ]);
  row.classList.add("lesser");
  const clock = setInterval(() => row.querySelector("#plan-age")?.replaceChildren(age(plan.created)), 10_000);
  signal.addEventListener("abort", () => clearInterval(clock));
  return row;
}

/** @param {Site[]} sites */
function capacity(sites) {
  const uses = sites.flatMap((site) => site.resolutions ?? []);
  const whole = sum(sites, (site) => site.capacity_bytes);
  const rows = resolutionsOf(sites).map((resolution) => {
    const alike = uses.filter((use) => use.resolution === resolution);
    const bytes = sum(alike, (use) => use.used_bytes);
    const value = `${size(bytes)} · ${counted(sum(alike, (use) => use.renditions), "rendition")}`;
    return { label: resolution, share: bytes / whole, tone: resolutionTone(resolution), value };
  });
  return card("Capacity by resolution", "How the disks of all sites are shared out.",
    rows.length ? barList(rows) : empty("Nothing is cached", "No rendition is planned for any site."));
}
