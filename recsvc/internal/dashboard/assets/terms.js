// @ts-check
// Explains the words that the pages use, for a reader who does not have the manual.

import { html } from "./dom.js";
import { card } from "./parts.js";
import { policies } from "./policies.js";

const terms = {
  "Plan": "What each cache should hold, with the model and the settings that chose it. A refresh makes a new plan.",
  "Model": "What predicts each user’s taste. The hybrid model learns from similar viewers, genres and recent plays; the genre model only from genres.",
  "Site": "One edge cache, made of one or more servers.",
  "Origin": "Where a video comes from when no cache holds it.",
  "Rendition": "One title at one resolution.",
  "Hit rate": "The share of plays that a cache serves without going to the origin.",
  "Follow rate": "The share of plays that come from a recommended list. The higher it is, the more a plan can save.",
  "Unprompted": "Said of a play that comes from no list, such as one from a search.",
  "Position decay": "How quickly plays fall off along a list. At 0 all places are played alike, and at 1 the second gets half as many as the first.",
  "Plain list": "The titles that a user would be recommended if the cache played no part. It is that user’s best list.",
  "Cache-aware list": "A list that favours cached titles, as far as the tolerance allows. To serve such lists is called steering.",
  "Score": "How well the model expects a title to suit a user. A list’s score adds up those of its titles.",
  "Tolerance": "The share of the best list’s score that a user’s list may give up to favour cached titles.",
  "Distortion": "The share of the best list’s score that a list did give up.",
  "Quality kept": "The share of the best lists’ score that users still get. Places near the top count for more, as they are played more.",
  "Satisfaction": "How well the recommended resolutions suit users’ devices. At 100%, each is the highest that its device plays.",
  "Gap to bound": "The bound is a hit rate that no plan of this policy can pass. The gap is the share of it that this plan misses.",
  "Holdback": "The share of users who always get plain lists, so that the gain can be measured. The others are treated, and the two groups are called arms.",
  "Resolution weight": "How much a title’s resolution counts against the user’s taste, from 0 (not at all) to 1.",
};

/** @typedef {keyof typeof terms} Term */

/** @param {[name: string, meaning: string | undefined][]} entries */
const definitions = (entries) =>
  html("dl", { class: "terms" }, ...entries.flatMap(([name, meaning]) => [html("dt", {}, name), html("dd", {}, meaning)]));

/** @param {Term[]} names */
export const termList = (names) => definitions(names.map((name) => [name, terms[name]]));

/** @param {Iterable<string>} names may repeat */
export const policyList = (names) => definitions([...new Set(names)].map((name) => [name, policies.get(name)]));

/**
 * Returns the card with which a page ends.
 * @param {Term[]} names
 * @param {string[]} [policyNames] are the policies that the page names
 */
export function termsCard(names, policyNames = []) {
  const section = card("Words on this page", undefined,
    termList(names),
    policyNames.length > 0 && html("h3", {}, "Policies, which are the ways to make a plan"),
    policyNames.length > 0 && policyList(policyNames));
  section.id = "terms";
  return section;
}
