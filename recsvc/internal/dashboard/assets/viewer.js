// @ts-check
// The viewer: what one user is recommended, with and without regard for the cache.

import { activity, countsOf, likedLately, readActivity, readTitles } from "./activity.js";
import { choose, chosen } from "./address.js";
import { Problem, get, path } from "./api.js";
import { barList } from "./bars.js";
import { html } from "./dom.js";
import { feedback } from "./feedback.js";
import { percent, roundPercent } from "./format.js";
import { homePage } from "./home.js";
import { openingUser } from "./opening.js";
import { card, field, heading, named, select } from "./parts.js";
import { noPlan, readPlans, siteNames } from "./plan.js";
import { empty, region, rest } from "./region.js";
import { fillRows, outlineHome } from "./rows.js";
import { termsCard } from "./terms.js";
import { ruleFields, trialQuery } from "./trial.js";
import { userChooser } from "./users.js";

/** @typedef {import("./answers.js").Plan} Plan */
/** @typedef {import("./answers.js").User} User */

const devices = ["360p", "480p", "720p", "1080p", "1440p", "2160p"];
const listedGenres = 8;

/** @param {AbortSignal} page */
export async function viewer(page) {
  const top = heading("Viewer", "One user’s home page, and what the cache changes in it.");
  const { plan, labels, generated } = await readPlans(page);
  if (!plan) return [top, noPlan()];
  if (!chosen("user")) choose({ user: await openingUser(page) || "visitor" });

  const outcome = feedback(() => reload(), { generated, includeSeen: plan.include_seen });
  const shown = region("viewer", page, async (signal) => {
    const user = await readUser(chosen("user"), signal);
    const recent = await readActivity(user, signal);
    const outlines = outlineHome(user, likedLately(recent));
    const tolerance = () => Number(chosen("tolerance") || (user.effective ?? plan).tolerance);
    const lists = region("lists", signal, async (signal) => {
      const rows = await fillRows(outlines, trialQuery(user.user_id), signal);
      const begun = await readTitles(rows.flatMap((row) => row.aware.items).filter((item) => item.resume_seconds), signal);
      return homePage(rows, tolerance(), begun, outcome.actionsFor(user.user_id));
    });
    await lists.load();
    return [
      controls(plan, user, tolerance(), () => lists.load(rest)),
      lists.element,
      html("div", { id: "activity", class: "columns" }, ...activity(recent), html("div", { id: "profile", class: "columns" }, genres(user))),
    ];
  });

  const chooser = userChooser(page, (user) => {
    choose({ user });
    outcome.clear();
    shown.load();
  });
  const reload = () => Promise.all([chooser.load(), shown.load()]);
  await reload();
  return [top, labels, chooser.element, shown.element, termsCard(["Plain list", "Cache-aware list", "Score", "Tolerance", "Distortion", "Origin"]), outcome.element];
}

/**
 * Someone of whom nothing is stored still gets a list.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<User>}
 */
async function readUser(id, signal) {
  try {
    return await get(path`users/${id}`, {}, signal);
  } catch (error) {
    if (error instanceof Problem && error.status === 404) return { user_id: id, rating_count: 0, play_count: 0, genre_profile: [] };
    throw error;
  }
}

/**
 * @param {Plan} plan
 * @param {User} user
 * @param {number} tolerance
 * @param {() => void} changed
 */
function controls(plan, user, tolerance, changed) {
  const { user_id, effective } = user;
  /**
   * @param {string} name
   * @param {string} usual
   * @param {string[]} others
   */
  const choice = (name, usual, others) => select(name, [["", usual], ...named(others)], chosen(name), (value) => {
    choose({ [name]: value });
    changed();
  });
  const reading = html("output", { id: "tolerance-value", for: "tolerance" }, roundPercent(tolerance));
  const slider = html("input", {
    id: "tolerance", type: "range", min: 0, max: Math.max(0.5, tolerance), step: 0.01, value: tolerance, "aria-valuetext": roundPercent(tolerance),
    input() {
      reading.value = slider.ariaValueText = roundPercent(slider.valueAsNumber);
      choose({ tolerance: slider.value });
      changed();
    },
  });
  return card(`User ${user_id}`, `${countsOf(user)}. The choices below are only a trial, but playing or rating a title is stored.`,
    html("div", { class: "fields" },
      field(effective?.simulated ? "Device (own is simulated)" : "Device", choice("device", effective ? `Own (${effective.max_resolution})` : "Default", devices)),
      field("Site", choice("site", effective ? `Own (${effective.sites?.join(", ") || "none"})` : "Default", siteNames(plan))),
      ...ruleFields(user, changed),
      field("Titles in a row", choice("n", `As planned (${plan.count})`, ["3", "5", "10", "20"])),
      field("Tolerance", slider, reading)));
}

/** @param {User} user */
function genres({ genre_profile }) {
  const largest = (genre_profile ?? []).slice(0, listedGenres);
  const rows = largest.map(({ genre, share }) => ({ label: genre, share: share / largest[0].share, tone: "accent", value: percent(share, 0) }));
  return card("Genre profile", "Each genre’s share of this user’s ratings and plays.", rows.length ? barList(rows) : empty("No profile yet", "Rate a title to start one."));
}
