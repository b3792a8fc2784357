// @ts-check
// The parts of the API's answers that the pages read. /openapi.json has them in full. No page loads this file.

/**
 * @typedef {{name: string, capacity_bytes: number, used_bytes: number}} Server
 * @typedef {{resolution: string, renditions: number, used_bytes: number}} ResolutionUse
 *
 * @typedef {object} Site
 * @property {string} site
 * @property {number} users
 * @property {number} capacity_bytes
 * @property {number} used_bytes
 * @property {number} hit_rate
 * @property {number} blind_hit_rate
 * @property {number} popular_hit_rate
 * @property {number} quality_kept
 * @property {number} follow_rate
 * @property {number} upper_bound
 * @property {number} gap
 * @property {number} satisfaction
 * @property {boolean} [stopped_early]
 * @property {string} [reactive]
 * @property {Server[] | null} servers
 * @property {ResolutionUse[]} [resolutions]
 *
 * @typedef {object} Savings
 * @property {number} origin_plays_saved
 * @property {number} origin_bytes_saved
 * @property {number} quality_kept
 * @property {number} follow_rate
 * @property {{follow_rate: number, origin_plays_saved: number}[]} [by_follow_rate]
 *
 * @typedef {"assumed" | "measured" | "set"} Basis
 * @typedef {{position_decay_basis: Basis, default_recommendation_weight: number, default_recommendation_weight_basis: Basis}} Habits
 * @typedef {Habits & {policy: string, count: number, tolerance: number, position_decay: number, resolution_weight: number, holdback: number}} Settings
 *
 * @typedef {{plan: string, created: string, savings?: Savings, hit_rate: number, popular_hit_rate: number, sites: Site[]}} Sites
 *
 * @typedef {object} Plan
 * @property {string} plan
 * @property {string} created
 * @property {string} policy
 * @property {string} model
 * @property {number} tolerance
 * @property {number} count
 * @property {number} position_decay
 * @property {Basis} position_decay_basis
 * @property {number} default_recommendation_weight
 * @property {Basis} default_recommendation_weight_basis
 * @property {boolean} [simulated_viewers]
 * @property {number} holdback
 * @property {number} resolution_weight
 * @property {boolean} include_seen
 * @property {boolean} simulated
 * @property {string[]} [notes]
 * @property {Site[]} sites
 *
 * @typedef {{current?: string, plans: Plan[]}} History
 */

/**
 * @typedef {{title_id: string, title: string, resolution: string, size_bytes: number, server: string, users: number, share: number}} Rendition
 * @typedef {{plan: string, capacity_bytes: number, used_bytes: number, total: number, cached: Rendition[], next?: string}} Holdings
 * @typedef {{added_bytes: number, dropped_bytes: number, added_renditions: number, dropped_renditions: number}} Turnover
 * @typedef {Turnover & {from?: string, plan: string, sites: {added: Rendition[], dropped: Rendition[]}[]}} Diff
 *
 * @typedef {{renditions: number, bytes: number}} Amount
 * @typedef {{site: string, server: string, planned: Amount, confirmed: Amount, failed: Amount, failures: {cause: string}[] | null} & Storage} Fill
 * @typedef {{title_id: string, resolution: string, catalog_bytes: number, stored_bytes: number}} SizeDifference
 * @typedef {{capacity_bytes: number, stored_bytes: number, size_differences: SizeDifference[], warnings: {cause: string}[]}} Storage
 */

/**
 * @typedef {{user_id: string, rating_count: number, play_count: number, country?: string, age_limit?: number}} UserSummary
 * @typedef {{max_resolution: string, tolerance: number, sites: string[] | null, simulated: boolean}} Effective
 * @typedef {UserSummary & {effective?: Effective, genre_profile: {genre: string, share: number}[] | null}} User
 *
 * @typedef {{title_id: string, title: string, genres: string[] | null, resolution: string, score: number, cached: boolean, site?: string}} Item
 * @typedef {{site: string, list_id: string, arm: string, distortion: number, personalized: boolean, items: Item[]}} List
 */

/**
 * @typedef {{id: string, kind: string, state: string, stage: string, progress: number, ended?: string, error?: string, plan?: string}} Job
 *
 * @typedef {{policy: string, tolerance: number, capacity_bytes: number, hit_rate: number}} Point
 * @typedef {Point & {satisfaction: number, origin_plays_saved: number, origin_bytes_saved: number, quality_kept: number, follow_rate: number}} SweepRow
 * @typedef {Point & {reachable: boolean}} Sizing
 * @typedef {{site?: string, users: number, target_hit_rate?: number, method: string[], rows: SweepRow[], sizing?: Sizing[]}} Sweep
 */

export {};
