// @ts-check
// What a plan saves against the blind policy, and what that rests on.

import { barList } from "./bars.js";
import { percent, roundPercent } from "./format.js";
import { card, tiles } from "./parts.js";
import { overSites } from "./plan.js";
import { empty } from "./region.js";

/** @typedef {import("./answers.js").Savings} Savings */
/** @typedef {import("./answers.js").Site} Site */

/** This stands where there is no figure. */
export const noFigure = "–";

/**
 * Returns the share of the blind policy's origin plays that a hit rate saves.
 * @param {number} hitRate
 * @param {number} blindHitRate
 */
export const playsSaved = (hitRate, blindHitRate) => blindHitRate < 1 - 1e-9 ? 1 - (1 - hitRate) / (1 - blindHitRate) : 0;

/**
 * Writes a saving, which may be negative. A loss that rounds to nothing has no sign.
 * @param {number} share
 */
export const savedPercent = (share) => `${share <= -0.0005 ? "−" : ""}${percent(Math.abs(share))}`;

/**
 * A plan that an earlier version stored was not compared with the blind policy, and has 0 for these figures.
 * @param {Site[]} sites
 */
export const comparedWithBlind = (sites) => sites.some((site) => site.quality_kept > 0);

/** @param {Site[]} sites */
export const playsSavedAt = (sites) => playsSaved(overSites(sites, (site) => site.hit_rate), overSites(sites, (site) => site.blind_hit_rate));

/**
 * Writes the assumption that stands beside a modelled figure.
 * @param {number | undefined} followRate is undefined for a plan that an earlier version stored
 */
export const assuming = (followRate) =>
  followRate === undefined ? "at a follow rate that this older plan did not record" : `if ${percent(followRate, 0)} of plays follow a list`;

/**
 * @param {Savings | undefined} savings
 * @param {number} tolerance
 */
export function savingTiles(savings, tolerance) {
  if (!savings) return empty("This plan was not compared with the blind policy", "An earlier version made it. Refresh the plan to see what it saves.");
  return tiles([
    { id: "plays-saved", label: "Origin plays saved", value: savedPercent(savings.origin_plays_saved), note: `against blind, ${assuming(savings.follow_rate)}` },
    { id: "bytes-saved", label: "Origin bytes saved", value: savedPercent(savings.origin_bytes_saved), note: `against blind, ${assuming(savings.follow_rate)}` },
    { id: "quality-kept", label: "Quality kept", value: percent(savings.quality_kept), note: `of the best lists’ score, at a tolerance of ${roundPercent(tolerance)}` },
  ]);
}

/** @param {Savings | undefined} savings */
export function savingByFollowRate(savings) {
  if (!savings?.by_follow_rate) return undefined;
  const most = Math.max(...savings.by_follow_rate.map((at) => Math.abs(at.origin_plays_saved)), 0.01);
  const bars = barList(savings.by_follow_rate.map(({ follow_rate, origin_plays_saved: saved }) => ({
    label: `${percent(follow_rate, 0)} follow`,
    share: Math.abs(saved) / most,
    tone: saved < 0 ? "bad" : "accent",
    value: savedPercent(saved),
  })));
  const section = card("Origin plays saved, by follow rate", "What the same caches save if more or fewer plays follow a list.", bars);
  section.id = "follow-rates";
  return section;
}
