// @ts-check
// Calls the public API, with the key that this tab was given.

const keyItem = "recsvc-key";

export const key = {
  get: () => sessionStorage.getItem(keyItem),
  /** @param {string} secret */
  set: (secret) => sessionStorage.setItem(keyItem, secret),
  forget: () => sessionStorage.removeItem(keyItem),
};

/** The window gets an event of this name when the server wants a key, or another. */
export const keyNeeded = "key-needed";

/** A refusal by the server. Its status is 0 if no answer came. */
export class Problem extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @typedef {Record<string, string | number | boolean | undefined>} Query */

/**
 * Leaves out what is empty.
 * @param {Query} query
 */
export function queryString(query) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  return given.length ? `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : "";
}

/**
 * A tag for templates that encodes each id: path`users/${id}`.
 * @param {TemplateStringsArray} parts
 * @param {string[]} ids
 */
export function path(parts, ...ids) {
  const dots = ids.find((id) => id === "." || id === "..");
  if (dots) throw new Problem(0, `a browser cannot put the id “${dots}” in an address; use another client of the API`);
  return String.raw(parts, ...ids.map(encodeURIComponent));
}

/**
 * Resolves after a while, or rejects if the signal is aborted by then.
 * @param {number} milliseconds
 * @param {AbortSignal} [signal]
 */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}

const triesUnderRateLimit = 5;

/**
 * Addresses are relative, so the dashboard also works under a proxy's prefix.
 * @template Answer
 * @param {string} method
 * @param {string} address
 * @param {{body?: object, signal?: AbortSignal}} options
 * @returns {Promise<Answer>}
 */
export async function call(method, address, { body, signal } = {}) {
  const secret = key.get();
  const headers = new Headers(secret ? { Authorization: `Bearer ${secret}` } : {});
  if (body) headers.set("Content-Type", "application/json");
  for (let tries = 1; ; tries++) {
    const response = await fetch(address, { method, headers, signal, body: JSON.stringify(body) }).catch(() => {
      signal?.throwIfAborted();
      throw new Problem(0, "the server does not answer; check that it is running");
    });
    if (response.ok) return JSON.parse(await response.text() || "null");
    if (response.status === 429 && tries < triesUnderRateLimit) {
      await pause(1000, signal);
      continue;
    }
    const problem = await response.json().catch(() => ({}));
    if (response.status === 401) dispatchEvent(new Event(keyNeeded));
    throw new Problem(response.status, problem.detail ?? `the server answered with status ${response.status}`);
  }
}

/**
 * @template Answer
 * @param {string} address
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Answer>}
 */
export const get = (address, query, signal) => call("GET", address + queryString(query), { signal });
