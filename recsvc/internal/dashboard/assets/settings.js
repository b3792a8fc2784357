// @ts-check
// The form with the settings of the next refresh.

import { Problem, get } from "./api.js";
import { html } from "./dom.js";
import { field, named, select } from "./parts.js";
import { policies } from "./policies.js";
import { region } from "./region.js";
import { policyList, termList } from "./terms.js";

/** @typedef {import("./answers.js").Settings} Settings */
/** @typedef {Partial<Settings>} Changes */

/** @typedef {"position_decay_basis" | "default_recommendation_weight_basis"} BasisName */

/**
 * The settings that are numbers. A field shows its setting times the scale. One that has a basis can be measured.
 * @type {{name: Exclude<keyof Settings, "policy" | BasisName>, label: string, scale: number, basis?: BasisName}[]}
 */
const numbers = [
  { name: "count", label: "Titles in a list", scale: 1 },
  { name: "tolerance", label: "Tolerance, %", scale: 100 },
  { name: "position_decay", label: "Position decay", scale: 1, basis: "position_decay_basis" },
  { name: "default_recommendation_weight", label: "Follow rate, %", scale: 100, basis: "default_recommendation_weight_basis" },
  { name: "resolution_weight", label: "Resolution weight", scale: 1 },
  { name: "holdback", label: "Holdback, %", scale: 100 },
];

const explanation = "The follow rate applies to users whose record has no recommendation_weight. Settings that are not shown stay as they are.";

/**
 * Removes the rounding error of a multiplication.
 * @param {number} x
 */
const tidy = (x) => Number(x.toPrecision(12));

/**
 * The form begins with the settings in service, or with the suggested ones while there is no plan.
 * @param {AbortSignal} page
 */
export function refreshSettings(page) {
  /** @type {() => Changes} */
  let changes = () => ({});
  const content = region("settings-form", page, async (signal) => {
    /** @type {{in_service?: Settings, suggested: Settings}} */
    const { in_service, suggested } = await get("settings", {}, signal);
    const form = settingsForm(in_service, suggested);
    changes = form.changes;
    return form.parts;
  });
  const element = html("details", { id: "settings", class: "settings" }, html("summary", {}, "Settings of the next refresh"), content.element);
  return { element, load: content.load, changes: () => changes() };
}

/**
 * @param {Settings | undefined} inService
 * @param {Settings} suggested
 */
function settingsForm(inService, suggested) {
  const first = inService ?? suggested;
  const inputs = numbers.map((number) => {
    const measure = html("input", { id: `measure-${number.name}`, type: "checkbox" });
    const input = html("input", { id: `setting-${number.name}`, inputmode: "decimal", autocomplete: "off", input: () => { measure.checked = false; } });
    return { ...number, input, measure };
  });
  const policy = select("setting-policy", named([...policies.keys()]), first.policy, (chosen) => {
    const decay = inputs.find(({ name }) => name === "position_decay")?.input;
    if (decay && chosen === suggested.policy && Number(decay.value) === 0) decay.value = String(suggested.position_decay);
  });

  /** @param {Settings} settings */
  function show(settings) {
    policy.value = settings.policy;
    for (const { name, scale, basis, input, measure } of inputs) {
      input.value = String(tidy(settings[name] * scale));
      measure.checked = basis !== undefined && settings[basis] !== "set";
    }
  }

  // What was not edited is left out, so that it cannot undo what someone else has changed meanwhile.
  function changes() {
    const newPolicy = policy.value !== inService?.policy;
    /** @type {Changes} */
    const body = newPolicy ? { policy: policy.value } : {};
    for (const { name, label, scale, basis, input, measure } of inputs) {
      if (basis && measure.checked) {
        // Sending the value would set it.
        if (first[basis] === "set") body[basis] = "measured";
        continue;
      }
      const value = tidy(readNumber(label, input.value) / scale);
      const newlySet = basis && first[basis] !== "set";
      if (newPolicy || newlySet || value !== tidy(first[name])) body[name] = value;
    }
    return body;
  }

  show(first);
  const parts = [
    html("div", { class: "fields" }, field("Policy", policy), ...inputs.map(({ label, input }) => field(label, input))),
    html("fieldset", {}, html("legend", {}, "Once there are enough plays, use the measured value of"),
      ...inputs.filter(({ basis }) => basis).map(({ label, measure }) => html("label", {}, measure, label.replace(", %", "")))),
    html("p", { class: "note" }, explanation),
    html("button", { id: "settings-suggest", type: "button", click: () => show(suggested) }, "Use the suggested settings"),
    termList(["Tolerance", "Position decay", "Follow rate", "Resolution weight", "Holdback"]),
    html("h3", {}, "Policies"),
    policyList(policies.keys()),
  ];
  return { parts, changes };
}

/**
 * @param {string} label
 * @param {string} text
 */
function readNumber(label, text) {
  const value = text.trim() ? Number(text.replace(",", ".")) : NaN;
  if (!Number.isFinite(value)) throw new Problem(0, `${label}: “${text}” is not a number`);
  return value;
}
