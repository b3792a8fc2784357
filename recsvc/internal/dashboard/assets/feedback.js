// @ts-check
// Stores the plays and ratings that are made on the viewer page, and says what came of them.

import { call, path } from "./api.js";
import { fill, html } from "./dom.js";
import { confirmed } from "./parts.js";
import { act } from "./region.js";
import { keepingScroll } from "./shelf.js";
import { nameOf } from "./titlecard.js";

/**
 * @param {() => Promise<unknown>} reload draws the page again
 * @param {{generated: boolean, includeSeen: boolean}} data says whether it is the generated sample, and whether lists hold seen titles
 */
export function feedback(reload, { generated, includeSeen }) {
  const status = html("div", { id: "viewer-status", class: "outcome", role: "status" });
  const clear = () => fill(status);
  const element = html("div", { class: "toast" }, status,
    html("button", { id: "viewer-status-close", type: "button", "aria-label": "Close the message", click: clear }, "×"));

  /**
   * Until the page is drawn again it shows the cards of before, so a press in that time is dropped.
   * @param {() => Promise<unknown>} write
   * @param {import("./dom.js").Child[]} message
   */
  function store(write, ...message) {
    if (status.ariaBusy === "true") return;
    act(status, async () => {
      await write();
      await keepingScroll(reload);
      return html("p", { class: "notice" }, ...message);
    });
  }

  /**
   * The users for whom plays have been agreed to.
   * @type {Set<string>}
   */
  const agreed = new Set();

  /** @param {string} user */
  async function mayPlay(user) {
    if (generated || agreed.has(user)) return true;
    const consequence = "It joins their history, changes what they are shown, counts in the measured impact, and cannot be undone.";
    if (await confirmed(`Store a real play for user ${user}?`, consequence, "Store the play")) agreed.add(user);
    return agreed.has(user);
  }

  /**
   * @param {string} user
   * @returns {import("./titlecard.js").Actions}
   */
  function actionsFor(user) {
    return {
      async play(item, slot) {
        if (!await mayPlay(user)) return;
        // A play without seconds is finished. It names its list, as one from an app does.
        const body = [{ user_id: user, title_id: item.title_id, ...slot }];
        store(() => call("POST", "plays", { body }), `Stored that user ${user} played “${nameOf(item)}” to the end.`);
      },
      rate({ title_id, title }, rating) {
        const address = () => path`users/${user}/ratings/${title_id}`;
        const undo = () => store(() => call("DELETE", address()), `The rating of “${title}” was removed.`);
        store(() => call("PUT", address(), { body: { rating } }), `Stored ${rating} of 5 for “${title}” as user ${user}’s rating.`,
          // Where lists hold rated titles, the rating may have replaced one that removing would not bring back.
          !includeSeen && html("button", { id: "rating-undo", type: "button", click: undo }, "Undo"));
      },
    };
  }
  return { element, clear, actionsFor };
}
