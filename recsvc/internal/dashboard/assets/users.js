// @ts-check
// Chooses a user from a paged list.

import { countsOf } from "./activity.js";
import { chosen } from "./address.js";
import { get } from "./api.js";
import { html } from "./dom.js";
import { cursorPager } from "./pager.js";
import { field, search } from "./parts.js";
import { empty, region, rest } from "./region.js";

/** @typedef {{users: import("./answers.js").UserSummary[], next?: string}} Users */

const usersInPage = 6;

/**
 * @param {AbortSignal} page
 * @param {(id: string) => void} picked must put the user in the address
 */
export function userChooser(page, picked) {
  const pager = cursorPager("users", () => list.load());
  const input = search("user-search", "Start of an id", "", () => {
    pager.reset();
    list.load(rest);
  });
  const list = region("users", page, async (signal) => {
    /** @type {Users} */
    const { users, next } = await get("users", { prefix: input.value.trim(), limit: usersInPage, after: pager.after() }, signal);
    if (!users.length) return [empty("No user matches", "Press Enter to see what a new user with this id would get.")];
    return [html("div", { class: "choices" }, ...users.map(choice)), pager.buttons(next)];
  });

  /** @param {import("./answers.js").UserSummary} user */
  function choice(user) {
    const { user_id } = user;
    return html("button", { type: "button", value: user_id, "aria-pressed": String(user_id === chosen("user")), click: () => pick(user_id) },
      html("span", {}, user_id), " ", html("small", {}, countsOf(user)));
  }

  /** @param {string} id */
  function pick(id) {
    picked(id);
    for (const button of list.element.querySelectorAll("[aria-pressed]")) button.ariaPressed = String(button.getAttribute("value") === id);
  }

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    if (input.value.trim()) pick(input.value.trim());
  }
  return { element: html("section", { class: "card chooser" }, html("form", { submit }, field("User", input)), list.element), load: list.load };
}
