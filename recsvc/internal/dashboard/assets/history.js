// @ts-check
// The plans that are kept, and rolling back to one.

import { call, path } from "./api.js";
import { html } from "./dom.js";
import { date, percent, roundPercent, size, sum } from "./format.js";
import { badge, confirmed, table } from "./parts.js";
import { overSites } from "./plan.js";
import { act } from "./region.js";
import { comparedWithBlind, noFigure, playsSavedAt, savedPercent } from "./savings.js";

/** @typedef {import("./answers.js").Plan} Plan */

/**
 * @param {Plan[]} plans
 * @param {Plan} current
 * @param {HTMLElement} outcome
 * @param {() => Promise<void>} reload
 */
export function planHistory(plans, current, outcome, reload) {
  /** @param {Plan} target */
  async function rollBack({ plan }) {
    const consequence = `Every list will come from plan ${plan} at once, in place of plan ${current.plan}, and servers that recsvc fills will fetch what it holds. Ratings and plays stay as they are.`;
    if (!await confirmed(`Roll back to plan ${plan}?`, consequence, "Roll back")) return;
    await act(outcome, async () => {
      await call("POST", path`plans/${plan}/rollback`);
      await reload();
      return html("p", { class: "notice" }, `Plan ${plan} is now in service.`);
    });
  }

  /** @param {Plan} p */
  const state = (p) => p.plan === current.plan
    ? badge("In service", "good")
    : html("button", { id: `rollback-${p.plan}`, type: "button", "aria-label": `Roll back to plan ${p.plan}`, click: () => rollBack(p) }, "Roll back");

  return html("div", { id: "plans", class: "stacking" }, table("Plans", [
    { name: "Plan", kind: "name", cell: (p) => html("div", {}, `Plan ${p.plan}`, html("small", {}, date(p.created))) },
    { name: "Policy", cell: (p) => p.policy },
    { name: "Tolerance", kind: "number", cell: (p) => roundPercent(p.tolerance) },
    { name: "Follow rate", kind: "number", cell: (p) => comparedWithBlind(p.sites) ? percent(overSites(p.sites, (site) => site.follow_rate), 0) : noFigure },
    { name: "Origin plays saved", kind: "number", cell: (p) => comparedWithBlind(p.sites) ? savedPercent(playsSavedAt(p.sites)) : noFigure },
    { name: "Quality kept", kind: "number", cell: (p) => comparedWithBlind(p.sites) ? percent(overSites(p.sites, (site) => site.quality_kept)) : noFigure },
    { name: "Hit rate", kind: "number", cell: (p) => percent(overSites(p.sites, (site) => site.hit_rate)) },
    { name: "Capacity used", kind: "number", cell: (p) => size(sum(p.sites, (site) => site.used_bytes)) },
    { name: "State", kind: "number", cell: state },
  ], plans));
}
