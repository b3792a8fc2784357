// @ts-check
// Warnings of a plan that is a drastic change, whether it is in service or was withheld.

import { html } from "./dom.js";
import { sentence } from "./format.js";
import { jobsOf } from "./job.js";
import { policyList } from "./terms.js";

/**
 * @typedef {{setting: string, before: string, after: string}} SettingChange
 * @typedef {{from: string, warnings?: string[], changed_settings?: SettingChange[]}} Comparison
 * @typedef {{plan: string, comparison?: Comparison}} ComparedPlan
 * @typedef {{state: string, withheld?: boolean, comparison?: Comparison}} Refresh
 */

/**
 * Returns the warnings that concern the plan in service. Usually there are none.
 * @param {ComparedPlan} plan
 * @param {AbortSignal} signal
 * @returns {Promise<HTMLElement[]>}
 */
export async function planWarnings(plan, signal) {
  const warnings = [];
  const withheld = await findWithheld(plan, signal);
  if (withheld) {
    warnings.push(warning("plan-withheld", `A scheduled refresh made a drastic change, so plan ${plan.plan} stays in service`, withheld,
      "Correct the data, or choose “Refresh the plan” to accept the change."));
  }
  if (plan.comparison?.warnings?.length) {
    warnings.push(warning("plan-drastic", `Plan ${plan.plan} is a drastic change from plan ${plan.comparison.from}`, plan.comparison,
      "If that was not meant, ", html("a", { href: "#/cache" }, "roll back on the Cache page"), "."));
  }
  return warnings;
}

/**
 * Finds why a plan was withheld in favour of this one, unless a refresh has succeeded since.
 * @param {ComparedPlan} plan
 * @param {AbortSignal} signal
 */
async function findWithheld(plan, signal) {
  /** @type {Refresh[]} */
  const refreshes = await jobsOf("refresh", signal);
  const last = refreshes.find((job) => job.withheld || job.state === "succeeded");
  return last?.withheld && last.comparison?.from === plan.plan ? last.comparison : undefined;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Comparison} comparison
 * @param {import("./dom.js").Child[]} advice
 */
function warning(id, title, comparison, ...advice) {
  const settings = (comparison.changed_settings ?? []).map(({ setting, before, after }) => `the setting ${setting} goes from ${before} to ${after}`);
  const reasons = [...comparison.warnings ?? [], ...settings];
  const policy = comparison.changed_settings?.find(({ setting }) => setting === "policy");
  return html("section", { id, class: "alarm", role: "alert" },
    html("h2", {}, title),
    html("ul", {}, ...reasons.map((reason) => html("li", {}, sentence(reason)))),
    policy && policyList([policy.before, policy.after]),
    html("p", {}, ...advice));
}
