// @ts-check
// What the viewer page tries in place of a user's own settings. It is kept in the address, and never stored.

import { choose, chosen } from "./address.js";
import { Problem } from "./api.js";
import { html } from "./dom.js";
import { field, named, select } from "./parts.js";

const ageLimits = ["0", "6", "10", "12", "14", "16", "18"];

/**
 * @param {string} userID
 * @returns {import("./rows.js").PageQuery}
 */
export function trialQuery(userID) {
  return {
    user_id: userID,
    max_resolution: chosen("device") || undefined,
    site: chosen("site") || undefined,
    country: chosen("country") || undefined,
    age_limit: chosenNumber("age_limit"),
    n: chosenNumber("n"),
    tolerance: chosenNumber("tolerance"),
  };
}

/**
 * JSON has no NaN, so the server could not refuse what is not a number, and would ignore it.
 * @param {string} name
 */
function chosenNumber(name) {
  if (!chosen(name)) return undefined;
  const number = Number(chosen(name));
  if (!Number.isFinite(number)) throw new Problem(0, `the address gives ${name} as “${chosen(name)}”, which is not a number`);
  return number;
}

/**
 * Returns the fields for what decides which titles a user may watch.
 * @param {import("./answers.js").User} user
 * @param {() => void} changed
 */
export function ruleFields(user, changed) {
  const country = html("input", {
    id: "country", type: "text", maxlength: 2, autocomplete: "off", spellcheck: "false", title: "Two letters, such as BR",
    placeholder: `Own (${user.country ?? "not known"})`, value: chosen("country"),
    input() {
      if (country.value.length === 1) return; // The code is half typed.
      choose({ country: country.value.toUpperCase() });
      changed();
    },
  });
  const ageLimit = select("age-limit", [["", `Own (${user.age_limit ?? "none"})`], ...named(ageLimits)], chosen("age_limit"), (age) => {
    choose({ age_limit: age });
    changed();
  });
  return [field("Country", country), field("Age limit", ageLimit)];
}
