// @ts-check
// Shows long lists a page at a time.

import { fill, html } from "./dom.js";
import { count } from "./format.js";

/**
 * @param {string} id
 * @param {string} place
 * @param {(() => void) | false} previous
 * @param {(() => void) | false} next
 */
function buttons(id, place, previous, next) {
  return (previous || next) && html("div", { class: "pager" },
    html("span", {}, place),
    html("button", { id: `${id}-previous`, type: "button", disabled: !previous, click: previous }, "Previous"),
    html("button", { id: `${id}-next`, type: "button", disabled: !next, click: next }, "Next"));
}

/**
 * Pages a list that the server pages. Its cursors only lead forward, so those passed are kept.
 * @param {string} id
 * @param {() => void} reload
 */
export function cursorPager(id, reload) {
  /** @type {string[]} */
  let passed = [];
  return {
    after: () => passed.at(-1),
    reset() {
      passed = [];
    },
    /** @param {string | undefined} next is the cursor that the page in view came with */
    buttons(next) {
      const here = passed;
      /** @param {string[]} cursors */
      const goTo = (cursors) => () => {
        passed = cursors;
        reload();
      };
      return buttons(id, `Page ${here.length + 1}`, here.length > 0 && goTo(here.slice(0, -1)), !!next && goTo([...here, next]));
    },
  };
}

/**
 * Pages a list that is all here.
 * @template Row
 * @param {string} id
 * @param {Row[]} rows
 * @param {(rows: Row[]) => Node} draw
 */
export function paged(id, rows, draw, length = 10) {
  const element = html("div");
  /** @param {number} start */
  function show(start) {
    const end = Math.min(start + length, rows.length);
    fill(element, draw(rows.slice(start, end)), buttons(id, `${count(start + 1)}–${count(end)} of ${count(rows.length)}`,
      start > 0 && (() => show(start - length)), end < rows.length && (() => show(end))));
  }
  show(0);
  return element;
}
