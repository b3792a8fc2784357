// @ts-check
// Says where a plan has its viewers' habits from: the follow rate and the position decay.

import { html } from "./dom.js";
import { roundPercent } from "./format.js";
import { badge } from "./parts.js";

/** @typedef {import("./answers.js").Plan} Plan */

export const simulatedViewersLabel = () =>
  html("span", {}, badge("Simulated viewers", "warning"), "The measured plays are made up by the demo.");

/**
 * @param {Plan} plan
 * @param {import("./answers.js").Basis} basis
 */
const basisText = (plan, basis) => basis === "measured" && plan.simulated_viewers ? "measured on simulated viewers" : basis;

/**
 * Writes the follow rate of the users who have no weight of their own.
 * @param {Plan} plan
 */
export function plannedFollowRate(plan) {
  const basis = plan.default_recommendation_weight_basis;
  if (plan.simulated && basis !== "measured") return "one drawn at random for each user";
  return `${roundPercent(plan.default_recommendation_weight)} (${basisText(plan, basis)})`;
}

/** @param {Plan} plan */
export const plannedDecay = (plan) => `${plan.position_decay} (${basisText(plan, plan.position_decay_basis)})`;

/** @param {Plan} plan */
export const habitsText = (plan) =>
  `The position decay is ${plannedDecay(plan)}. The follow rate is ${plannedFollowRate(plan)}, except for users whose record has its own recommendation_weight.`;
