// @ts-check
// The small parts that every page is made of.

import { html } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @param {string} title
 * @param {Child} lead
 * @param {Child[]} actions
 */
export const heading = (title, lead, ...actions) =>
  html("div", { class: "heading" }, html("div", {}, html("h1", {}, title), html("p", {}, lead)), ...actions);

/**
 * @param {string} title
 * @param {Child} lead
 * @param {Child[]} content
 */
export const card = (title, lead, ...content) =>
  html("section", { class: "card" }, html("header", {}, html("h2", {}, title), lead && html("div", { class: "note" }, lead)), ...content);

/**
 * @param {string} text
 * @param {"" | "good" | "warning" | "accent"} tone
 */
export const badge = (text, tone = "") => html("span", { class: `badge ${tone}` }, text);

/** @param {{id: string, label: string, value: string, note: Child}[]} figures */
export const tiles = (figures) =>
  html("dl", { class: "tiles" }, ...figures.map(({ id, label, value, note }) =>
    html("div", {}, html("dt", {}, label), html("dd", { id, class: "figure" }, value), html("dd", { class: "note" }, note))));

/**
 * @param {string} label
 * @param {HTMLElement} control has an id
 * @param {Child} [value] is shown beside the label
 */
export const field = (label, control, value) =>
  html("div", { class: "field" }, html("div", {}, html("label", { for: control.id }, label), value), control);

/**
 * A value that is not among the options is added, so that the control shows what the address asks for.
 * @param {string} id
 * @param {[value: string, label: string][]} options
 * @param {string} value
 * @param {(value: string) => void} changed
 */
export function select(id, options, value, changed) {
  const all = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  const control = html("select", { id, change: () => changed(control.value) },
    ...all.map(([option, label]) => html("option", { value: option, selected: option === value }, label)));
  return control;
}

/**
 * @param {string[]} names
 * @returns {[string, string][]}
 */
export const named = (names) => names.map((name) => [name, name]);

/**
 * @param {string} id
 * @param {string} placeholder
 * @param {string} value
 * @param {(value: string) => void} changed
 */
export function search(id, placeholder, value, changed) {
  const control = html("input", { id, type: "search", placeholder, value, autocomplete: "off", input: () => changed(control.value.trim()) });
  return control;
}

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} name
 * @property {(row: Row) => Child} cell
 * @property {string} [kind] is "name", "number" or "graphic"
 */

/**
 * @template Row
 * @param {string} label
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 */
export const table = (label, columns, rows) =>
  html("div", { class: "scroller" }, html("table", { "aria-label": label },
    html("thead", {}, html("tr", {}, ...columns.map(({ name, kind }) => html("th", { scope: "col", class: kind }, name)))),
    html("tbody", {}, ...rows.map((row) => html("tr", {},
      ...columns.map(({ name, cell, kind }) => html("td", { class: kind, "data-column": name }, cell(row))))))));

/**
 * Asks in a modal dialog, with the focus on the way out.
 * @param {string} question
 * @param {string} consequence
 * @param {string} action
 * @returns {Promise<boolean>}
 */
export function confirmed(question, consequence, action) {
  const dialog = html("dialog", { id: "confirm", "aria-labelledby": "confirm-question" },
    html("h2", { id: "confirm-question" }, question),
    html("p", {}, consequence),
    html("div", { class: "actions" },
      html("button", { id: "confirm-no", type: "button", autofocus: true, click: () => dialog.close() }, "Cancel"),
      html("button", { id: "confirm-yes", type: "button", class: "primary", click: () => dialog.close("yes") }, action)));
  document.getElementById("page")?.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "yes");
  }));
}
