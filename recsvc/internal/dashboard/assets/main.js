// @ts-check
// Draws the page that the address names.

import { currentPage } from "./address.js";
import { key, keyNeeded } from "./api.js";
import { cache } from "./cache.js";
import { fill, html } from "./dom.js";
import { impact } from "./impact.js";
import { keyForm } from "./keyform.js";
import { overview } from "./overview.js";
import { empty, region } from "./region.js";
import { viewer } from "./viewer.js";
import { whatIf } from "./whatif.js";

/** @typedef {(signal: AbortSignal) => Promise<import("./dom.js").Child[]>} Page */

/** @type {Map<string, {title: string, render: Page}>} */
const pages = new Map([
  ["overview", { title: "Overview", render: overview }],
  ["viewer", { title: "Viewer", render: viewer }],
  ["cache", { title: "Cache", render: cache }],
  ["impact", { title: "Impact", render: impact }],
  ["what-if", { title: "What if", render: whatIf }],
]);

/** @type {{title: string, render: Page}} */
const missing = {
  title: "No such page",
  render: async () => [empty("There is no such page", html("a", { href: "#/overview" }, "Go to the overview"))],
};

const main = /** @type {HTMLElement} */ (document.getElementById("page"));
const forgetKey = /** @type {HTMLElement} */ (document.getElementById("forget-key"));
let visit = new AbortController();

/** Ends the requests and timers of the page in view. */
function leave() {
  visit.abort();
  visit = new AbortController();
  forgetKey.hidden = key.get() === null;
  main.ariaBusy = "false";
}

function show() {
  leave();
  const name = currentPage() || "overview";
  const page = pages.get(name) ?? missing;
  document.title = `${page.title} · recsvc`;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.id === `nav-${name}` ? "page" : null;
  const content = region("content", visit.signal, page.render);
  fill(main, content.element);
  content.load();
}

/** @param {boolean} refused */
function askForKey(refused) {
  key.forget();
  leave();
  fill(main, keyForm(refused, show));
  document.getElementById("key")?.focus();
}

addEventListener("hashchange", () => {
  show();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
addEventListener(keyNeeded, () => {
  if (!document.getElementById("key-form")) askForKey(key.get() !== null);
});
forgetKey.addEventListener("click", () => askForKey(false));
show();
