// @ts-check
// Keeps the page and its choices in the address: #/viewer?user=42&tolerance=0.2.

import { queryString } from "./api.js";

function parse() {
  const [, page, query] = /^#?\/?([^?]*)(.*)$/s.exec(location.hash) ?? [];
  return { page, choices: new URLSearchParams(query) };
}

export const currentPage = () => parse().page;

/**
 * @param {string} name
 * @returns {string} empty if nothing is chosen
 */
export const chosen = (name) => parse().choices.get(name) ?? "";

/**
 * @param {string} page
 * @param {import("./api.js").Query} choices
 */
export const addressOf = (page, choices) => `#/${page}${queryString(choices)}`;

/**
 * Notes choices without adding to the history or drawing the page again. An empty one is removed.
 * @param {Record<string, string>} changes
 */
export function choose(changes) {
  const { page, choices } = parse();
  history.replaceState(null, "", addressOf(page, { ...Object.fromEntries(choices), ...changes }));
}
