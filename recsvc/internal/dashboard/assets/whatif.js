// @ts-check
// What if: plans for other capacities, tolerances and policies, none of which goes into service.

import { choose, chosen } from "./address.js";
import { Problem, call, get, path } from "./api.js";
import { fill, html } from "./dom.js";
import { jobControl, jobsOf } from "./job.js";
import { card, field, heading, named, select } from "./parts.js";
import { noPlan, readPlans, siteNames } from "./plan.js";
import { policies } from "./policies.js";
import { empty, region } from "./region.js";
import { rowsSoFar, sweepResult } from "./sweep.js";
import { termsCard } from "./terms.js";

/** @typedef {import("./answers.js").Plan} Plan */

/** @param {AbortSignal} page */
export async function whatIf(page) {
  const top = heading("What if", "Try other capacities, tolerances and policies. The plan in service stays as it is.");
  const { plan, labels } = await readPlans(page);
  if (!plan) return [top, noPlan()];

  const result = region("sweep-result", page, async (signal) => {
    const last = (await jobsOf("sweep", signal)).find((job) => job.state === "succeeded");
    if (!last) return [empty("No sweep has finished yet", "Run one to see what small and large caches would save, and how much disk your target needs.")];
    /** @type {{ended: string, result: import("./answers.js").Sweep}} */
    const { ended, result } = await get(path`sweeps/${last.id}`, {}, signal);
    return sweepResult(result, ended, signal);
  });
  const { fields, request } = question(plan);
  const soFar = html("div", { id: "sweep-so-far", hidden: true });
  /** @param {import("./answers.js").Job} job */
  async function showRowsSoFar(job) {
    /** @type {{rows?: import("./answers.js").SweepRow[]}} */
    const { rows = [] } = job.state === "running" ? await get(path`sweeps/${job.id}`, {}, page) : {};
    soFar.hidden = !rows.length;
    fill(soFar, !soFar.hidden && rowsSoFar(rows));
  }
  const sweep = jobControl({
    kind: "sweep",
    label: "Run the sweep",
    start: async () => call("POST", "sweeps", { body: request() }),
    succeeded: () => result.load().then(() => ""),
    polled: showRowsSoFar,
  }, page);
  sweep.button.type = "submit"; // So Enter in a field clicks it.
  await Promise.all([result.load(), sweep.resume()]);
  const form = html("form", { id: "sweep-form", class: "stack", submit: (event) => event.preventDefault() }, ...fields, sweep.button, sweep.status);
  const terms = termsCard(["Origin", "Hit rate", "Follow rate", "Plain list", "Tolerance", "Quality kept", "Satisfaction"], [...policies.keys()]);
  return [top, labels, card("Sweep", "A sweep plans one cache for each combination of capacity, tolerance and policy. It always includes blind, against which savings are measured. The policies are explained at the end of this page. Separate values with commas.", form), soFar, result.element, terms];
}

/**
 * Returns the form's fields, and a function that reads them as the body of a request.
 * @param {Plan} plan
 */
function question(plan) {
  /**
   * @param {string} name
   * @param {string} placeholder
   */
  function text(name, placeholder) {
    const input = html("input", { id: name, placeholder, value: chosen(name), autocomplete: "off", input: () => choose({ [name]: input.value }) });
    return input;
  }
  const capacities = text("capacities", "¼ to 4 times today’s");
  const tolerances = text("tolerances", "½ to 2 times today’s");
  const target = text("target", "None");
  target.value ||= String(suggestedTarget(plan));
  const site = select("site", [["", "All users, one cache"], ...named(siteNames(plan))], chosen("site"), (site) => choose({ site }));

  const wanted = chosen("policies") ? chosen("policies").split(",") : ["ordered", "two-step", "popular", plan.policy];
  const ticked = () => boxes.filter((box) => box.checked).map((box) => box.value);
  /** @type {HTMLInputElement[]} */
  const boxes = [...policies.keys()].map((policy) => html("input", {
    id: `policy-${policy}`, type: "checkbox", value: policy, checked: wanted.includes(policy) || policy === "blind", disabled: policy === "blind",
    change: () => choose({ policies: ticked().join(",") }),
  }));

  function request() {
    return {
      policies: ticked(),
      site: site.value || undefined,
      capacities_bytes: list(capacities.value),
      tolerances: list(tolerances.value)?.map((text) => share("tolerance", text)),
      hit_rate: target.value.trim() ? share("target hit rate", target.value) : undefined,
    };
  }
  const fields = [
    html("div", { class: "fields" },
      field("Users to plan for", site), field("Capacities, such as 200GB, 1TB", capacities), field("Tolerances, %", tolerances), field("Target hit rate, %", target)),
    html("fieldset", {}, html("legend", {}, "Policies"), ...boxes.map((box) => html("label", { title: policies.get(box.value) }, box, box.value))),
  ];
  return { fields, request };
}

/**
 * Returns the multiple of 5% at or below the best site's hit rate.
 * @param {Plan} plan
 */
const suggestedTarget = (plan) => Math.max(5, Math.floor(Math.max(...plan.sites.map((site) => site.hit_rate)) * 20) * 5);

/** @param {string} text */
function list(text) {
  const values = text.split(",").map((value) => value.trim()).filter(Boolean);
  return values.length ? values : undefined;
}

/**
 * @param {string} name
 * @param {string} text is a percentage, with or without its sign
 */
function share(name, text) {
  const percentage = Number(/^\s*([\d.]+)\s*%?\s*$/.exec(text)?.[1]);
  if (!(percentage <= 100)) throw new Problem(0, `${name} “${text}” is not a percentage from 0 to 100, such as 10`);
  return percentage / 100;
}
