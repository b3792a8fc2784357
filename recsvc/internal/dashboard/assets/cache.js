// @ts-check
// The cache: what a site holds, and how that changed from plan to plan.

import { choose, chosen } from "./address.js";
import { get, path } from "./api.js";
import { planDiff } from "./diff.js";
import { html } from "./dom.js";
import { count, counted, percent, size } from "./format.js";
import { planHistory } from "./history.js";
import { cursorPager } from "./pager.js";
import { card, field, heading, named, search, select, table } from "./parts.js";
import { noPlan, readPlans, siteNames } from "./plan.js";
import { empty, region, rest } from "./region.js";
import { assuming, comparedWithBlind } from "./savings.js";
import { termsCard } from "./terms.js";

/** @typedef {import("./answers.js").Rendition} Rendition */

const renditionsInPage = 10;

/** @type {import("./parts.js").Column<Rendition>[]} */
const columns = [
  { name: "Title", kind: "name", cell: (r) => r.title },
  { name: "Resolution", cell: (r) => r.resolution },
  { name: "Server", cell: (r) => r.server },
  { name: "Size", kind: "number", cell: (r) => size(r.size_bytes) },
  { name: "Users", kind: "number", cell: (r) => count(r.users) },
  { name: "Share of plays", kind: "number", cell: (r) => percent(r.share, 2) },
];

/** @param {AbortSignal} page */
export async function cache(page) {
  const rolledBack = html("div", { id: "rollback-status", class: "outcome", role: "status" });
  const content = region("cache", page, async (signal) => {
    const { plan, plans, labels } = await readPlans(signal, { all: true });
    if (!plan) return [noPlan()];
    const atSite = region("at-site", signal, async (signal) => {
      const site = plan.sites.find(({ site }) => site === chosen("site")) ?? plan.sites[0];
      const unknown = chosen("site") !== "" && chosen("site") !== site.site;
      const sites = select("site", named(siteNames(plan)), site.site, (site) => {
        choose({ site, server: "" });
        atSite.load(rest);
      });
      const [held, diff] = await Promise.all([holdings(site, comparedWithBlind(plan.sites), field("Site", sites), signal), planDiff(plans, plan, site.site, signal)]);
      return [unknown && html("p", { class: "notice" }, `The plan has no site “${chosen("site")}”, so this is ${site.site}.`), held, diff];
    });
    await atSite.load();
    const history = planHistory(plans, plan, rolledBack, content.load);
    const kept = card("Plans", "Each plan’s saving is against the blind policy, at the follow rate in its row. A rollback puts an earlier plan in service, with its settings.", history, rolledBack);
    const terms = termsCard(["Plan", "Site", "Origin", "Rendition", "Hit rate", "Follow rate", "Plain list", "Tolerance", "Quality kept"], [...plans.map((p) => p.policy), "blind"]);
    return [labels, atSite.element, kept, terms];
  });
  await content.load();
  return [heading("Cache", "What each site should hold, and how that changed between plans."), content.element];
}

/**
 * @param {import("./answers.js").Site} site
 * @param {boolean} compared says that the plan was compared with the blind policy, and so has its follow rate
 * @param {HTMLElement} siteField
 * @param {AbortSignal} page
 */
async function holdings({ site, servers, reactive, follow_rate }, compared, siteField, page) {
  const pager = cursorPager("holdings", () => list.load());
  const list = region("holdings", page, async (signal) => {
    const query = { q: chosen("q"), server: chosen("server"), sort: chosen("sort") || "users", limit: renditionsInPage, after: pager.after() };
    /** @type {import("./answers.js").Holdings} */
    const { cached, total, used_bytes, capacity_bytes, next } = await get(path`sites/${site}/cache`, query, signal);
    if (reactive) return [empty("Nothing is planned here", `This site is reactive: it keeps what is played, and makes room by its own rule (${reactive}).`)];
    if (!total) return [query.q ? empty("No cached title matches", "Try a part of its name, or its id.") : empty("Nothing is cached here", "The plan puts no rendition here.")];
    return [
      html("p", { id: "holdings-total", class: "note" },
        `${counted(total, "rendition")}${query.q && " found"}. The ${query.server ? "server" : "site"} uses ${size(used_bytes)} of ${size(capacity_bytes)}.`),
      html("div", { class: "stacking" }, table("Cached renditions", columns, cached)),
      pager.buttons(next),
    ];
  });
  /** @param {string} name */
  const changed = (name) => (/** @type {string} */ value) => {
    choose({ [name]: value });
    pager.reset();
    list.load(rest);
  };
  await list.load();
  return card("Cached renditions", `A rendition’s users are those who have it in their list. Its share of the site’s plays is what the model predicts ${assuming(compared ? follow_rate : undefined)}.`,
    html("div", { class: "fields" },
      siteField,
      field("Server", select("server", [["", "All servers"], ...named((servers ?? []).map(({ name }) => name))], chosen("server"), changed("server"))),
      field("Search", search("cache-search", "Title or id", chosen("q"), changed("q"))),
      field("Order by", select("sort", [["", "Most users"], ["title", "Title’s id"]], chosen("sort"), changed("sort")))),
    list.element);
}
