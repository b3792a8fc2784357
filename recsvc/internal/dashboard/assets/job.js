// @ts-check
// Starts a job on the server, shows its progress, and lets it be cancelled.

import { Problem, call, get, path, pause } from "./api.js";
import { fill, html } from "./dom.js";
import { percent, sentence } from "./format.js";
import { act, failure } from "./region.js";

/** @typedef {import("./answers.js").Job} Job */

const pollMilliseconds = 300;

/**
 * @param {string} kind
 * @param {AbortSignal} signal
 * @returns {Promise<Job[]>} newest first
 */
export async function jobsOf(kind, signal) {
  /** @type {{jobs: Job[] | null}} */
  const { jobs } = await get("jobs", {}, signal);
  return (jobs ?? []).filter((job) => job.kind === kind);
}

/**
 * The ids of the elements are the kind, and then -start, -status, -progress and -cancel.
 * @param {object} options
 * @param {string} options.kind
 * @param {string} options.label is the text of the button
 * @param {() => Promise<Job>} options.start
 * @param {(job: Job) => Promise<string>} options.succeeded updates the page, and says what came of the job
 * @param {(job: Job) => Promise<void>} [options.polled] is told each state of the job, the last one too
 * @param {AbortSignal} signal
 */
export function jobControl({ kind, label, start, succeeded, polled }, signal) {
  const button = html("button", { id: `${kind}-start`, type: "button", class: "primary", click: () => run(start) }, label);
  const status = html("div", { id: `${kind}-status`, class: "outcome", role: "status" });

  /** @param {() => Promise<Job>} begin */
  async function run(begin) {
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = "true"; // A disabled button would lose the focus.
    status.ariaBusy = "true";
    const ending = await begin().catch(joinRunning).then(follow).catch((error) => !signal.aborted && failure(error));
    fill(status, ending);
    button.ariaDisabled = status.ariaBusy = "false";
  }

  /**
   * Someone else may have started a job of this kind since the page was drawn.
   * @param {unknown} error
   */
  async function joinRunning(error) {
    const running = error instanceof Problem && error.status === 409 && await findRunning();
    if (!running) throw error;
    return running;
  }

  const findRunning = async () => (await jobsOf(kind, signal)).find((job) => job.state === "running");

  /** @param {Job} job */
  async function follow(job) {
    const address = path`jobs/${job.id}`;
    const stage = html("span");
    const bar = html("progress", { id: `${kind}-progress`, "aria-label": `Progress of the ${kind}` });
    const refusal = html("div");
    const cancel = () => act(refusal, () => call("DELETE", address).then(() => undefined));
    fill(status, html("div", { class: "job" }, stage, bar,
      html("button", { id: `${kind}-cancel`, type: "button", click: cancel }, "Cancel")), refusal);
    while (job.state === "running") {
      fill(stage, html("strong", {}, percent(job.progress, 0)), ` ${job.stage}`);
      bar.value = job.progress;
      await pause(pollMilliseconds, signal);
      job = await get(address, {}, signal);
      await polled?.(job);
    }
    if (job.state === "failed") throw new Problem(0, `the ${kind} failed: ${job.error}`);
    const said = job.state === "succeeded" ? await succeeded(job) : `the ${kind} was cancelled, and changed nothing`;
    return !!said && html("p", { class: "notice" }, sentence(said));
  }

  return {
    button,
    status,
    /** Follows a job that is already running, if there is one. */
    async resume() {
      const job = await findRunning();
      if (job) run(async () => job);
    },
  };
}
