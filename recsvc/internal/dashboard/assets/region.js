// @ts-check
// A part of a page that loads by itself, with its loading, empty and error states.

import { Problem, key } from "./api.js";
import { fill, html } from "./dom.js";
import { sentence } from "./format.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @param {string} heading
 * @param {Child[]} advice
 */
export const empty = (heading, ...advice) => html("div", { class: "empty" }, html("strong", {}, heading), html("p", {}, ...advice));

/**
 * @param {unknown} error
 * @param {() => void} [retry]
 */
export function failure(error, retry) {
  if (!(error instanceof Problem)) console.error(error);
  const refused = error instanceof Problem && error.status === 403 && key.get() !== null;
  const cause = sentence(error instanceof Error ? error.message : String(error));
  return html("div", { class: "failure", role: "alert" },
    html("p", {}, refused ? `Your key is not allowed to do this. ${cause} Use “Change key” to enter another.` : cause),
    retry && !refused && html("button", { type: "button", click: retry }, "Try again"));
}

/**
 * Each load abandons the one before, so a slow answer never replaces a newer one.
 * What was shown stays, dimmed, until the new content is there.
 * @param {string} id
 * @param {AbortSignal} page is aborted when the page is left
 * @param {(signal: AbortSignal) => Promise<Child[]>} render
 */
export function region(id, page, render) {
  const element = html("div", { id, class: "region", "aria-busy": "true" }, html("p", { class: "loading" }, "Loading…"));
  let latest = new AbortController();

  /** @param {number} wait is the milliseconds for which a newer load may still replace this one unsent */
  async function load(wait = 0) {
    latest.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([page, latest.signal]);
    element.ariaBusy = "true";
    if (wait) await new Promise((resolve) => setTimeout(resolve, wait));
    if (signal.aborted) return;
    const content = await render(signal).catch((error) => [!signal.aborted && failure(error, () => load())]);
    if (signal.aborted) return;
    fill(element, ...content);
    element.ariaBusy = "false";
  }
  return { element, load };
}

/** How long typing or sliding must rest before it causes a request, in milliseconds. */
export const rest = 150;

/**
 * Runs what a button asks for, and shows in outcome what it returns, or why it failed.
 * @param {HTMLElement} outcome
 * @param {() => Promise<Child>} action
 */
export async function act(outcome, action) {
  outcome.ariaBusy = "true";
  fill(outcome, await action().catch((error) => failure(error)));
  outcome.ariaBusy = "false";
}
