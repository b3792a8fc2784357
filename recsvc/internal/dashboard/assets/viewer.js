// @ts-check
// The viewer: what one user is recommended, with and without regard for the cache.

import { activity, countsOf } from "./activity.js";
import { choose, chosen } from "./address.js";
import { Problem, call, get, path } from "./api.js";
import { barList } from "./bars.js";
import { fill, html } from "./dom.js";
import { percent, roundPercent } from "./format.js";
import { compareLists } from "./lists.js";
import { card, field, heading, named, select } from "./parts.js";
import { noPlan, readPlans, siteNames } from "./plan.js";
import { act, empty, region, rest } from "./region.js";
import { firstUser, userChooser } from "./users.js";

/** @typedef {import("./answers.js").Plan} Plan */
/** @typedef {import("./answers.js").User} User */

const devices = ["360p", "480p", "720p", "1080p", "1440p", "2160p"];
const listedGenres = 8;

/** @param {AbortSignal} page */
export async function viewer(page) {
  const top = heading("Viewer", "One user’s best list, beside the one that prefers what is cached.");
  const { plan, labels } = await readPlans(page);
  if (!plan) return [top, noPlan()];
  if (!chosen("user")) choose({ user: await firstUser(page) || "visitor" });

  const profile = html("div", { id: "profile" });
  const recent = html("div");
  const rated = html("div", { id: "rating-status", class: "outcome", role: "status" });
  const shown = region("viewer", page, async (signal) => {
    const user = await readUser(chosen("user"), signal).catch((error) => {
      if (!signal.aborted) [profile, recent].forEach((part) => fill(part)); // They are the last user's.
      throw error;
    });
    const tolerance = () => Number(chosen("tolerance") || (user.effective ?? plan).tolerance);
    const lists = region("lists", signal, async (signal) => {
      const query = { user: user.user_id, max_resolution: chosen("device"), site: chosen("site"), tolerance: chosen("tolerance"), n: chosen("n") };
      const [plain, aware] = await Promise.all([get("recommend", { ...query, plain: true }, signal), get("recommend", query, signal)]);
      return compareLists(plain, aware, tolerance(), (item, stars) => rate(user, item, stars));
    });
    const latest = activity(user, signal);
    await Promise.all([lists.load(), latest.load()]);
    signal.throwIfAborted();
    fill(profile, genres(user));
    fill(recent, latest.element);
    return [controls(plan, user, tolerance(), () => lists.load(rest)), lists.element];
  });

  /**
   * @param {User} user
   * @param {import("./answers.js").Item} item
   * @param {number} stars
   */
  function rate({ user_id }, { title_id, title }, stars) {
    const address = () => path`users/${user_id}/ratings/${title_id}`;
    const undo = () => act(rated, async () => {
      await call("DELETE", address());
      await reload();
      return html("p", { class: "notice" }, `The rating of “${title}” was removed.`);
    });
    act(rated, async () => {
      await call("PUT", address(), { body: { rating: stars } });
      await reload();
      // Where lists hold rated titles, the rating may have replaced one that removing would not bring back.
      return html("p", { class: "notice" }, `Stored ${stars} of 5 for “${title}” as user ${user_id}’s rating.`,
        !plan?.include_seen && html("button", { id: "rating-undo", type: "button", click: undo }, "Undo"));
    }).then(() => rated.scrollIntoView({ block: "nearest" }));
  }

  const chooser = userChooser(page, (user) => {
    choose({ user });
    fill(rated);
    shown.load();
  });
  const reload = () => Promise.all([chooser.load(), shown.load()]);
  await reload();
  return [top, labels, html("div", { class: "sidebar" }, chooser.element, html("div", { class: "stack" }, shown.element, rated, recent), profile)];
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
  return card(`User ${user_id}`, `${countsOf(user)}. The stars below store a rating.`,
    html("div", { class: "fields" },
      field(effective?.simulated ? "Device (own is simulated)" : "Device", choice("device", effective ? `Own (${effective.max_resolution})` : "Default", devices)),
      field("Site", choice("site", effective ? `Own (${effective.sites?.join(", ") || "none"})` : "Default", siteNames(plan))),
      field("Titles", choice("n", `As planned (${plan.count})`, ["3", "5", "10", "20"])),
      field("Tolerance", slider, reading)));
}

/** @param {User} user */
function genres({ genre_profile }) {
  const largest = (genre_profile ?? []).slice(0, listedGenres);
  const rows = largest.map(({ genre, share }) => ({ label: genre, share: share / largest[0].share, tone: "accent", value: percent(share, 0) }));
  return card("Genre profile", "Shares of this user’s ratings and plays.", rows.length ? barList(rows) : empty("No profile yet", "Rate a title to start one."));
}
