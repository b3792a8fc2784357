// @ts-check
// Asks for a key.

import { key } from "./api.js";
import { html } from "./dom.js";
import { card, field } from "./parts.js";

/**
 * @param {boolean} refused says that the last key was not known
 * @param {() => void} entered
 */
export function keyForm(refused, entered) {
  const input = html("input", {
    id: "key", type: "password", required: true, autocomplete: "off",
    pattern: " *[!-~]+ *", title: "A key is printable ASCII, with no spaces",
  });
  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    key.set(input.value.trim());
    entered();
  }
  return html("form", { id: "key-form", class: "narrow", submit },
    card("This server needs a key", "It is kept in this tab until you close it.",
      refused && html("p", { class: "failure", role: "alert" }, "The server does not know that key."),
      field("Key", input),
      html("p", { class: "note" }, "A read key shows the pages. Rating needs a write key, and a refresh, a rollback or a sweep needs an admin key."),
      html("button", { id: "key-submit", class: "primary" }, "Continue")));
}
