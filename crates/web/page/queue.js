// Runs tasks one after another, with a progress bar, and shows a message if a task fails.

import { Cancelled, Engine, EngineError, messageOf } from "./engine.js";
import { clearMessages, endWork, showProgress, showWork, tell } from "./messages.js";

/** The jobs that have not ended. The first job is running. @type {{engine: Engine | null, makesFile: boolean, isCancelled: boolean}[]} */
const jobs = [];
/** @type {Promise<unknown>} */
let lastJob = Promise.resolve();

/**
 * Queues a task and returns its answer, or null if the task fails or is cancelled.
 * Old messages are cleared only if no other task is queued.
 * @template {Task} T
 * @param {string} label @param {string} failure @param {T} task
 * @param {object} how
 * @param {boolean} [how.makesFile] Whether the task goes on although another input is opened.
 * @param {(engine: Engine) => void} [how.keep] Takes the engine after a success, and has to close it.
 * @param {(message: string) => void} [how.onFailure] Shows a failure in place of the usual message.
 */
export function work(label, failure, task, { makesFile = false, keep = (engine) => engine.close(), onFailure } = {}) {
  if (jobs.length === 0) {
    clearMessages();
  }
  /** @type {(typeof jobs)[number]} */
  const job = { engine: null, makesFile, isCancelled: false };
  jobs.push(job);
  const done = lastJob.then(async () => {
    try {
      if (job.isCancelled) {
        return null;
      }
      showWork(label);
      job.engine = new Engine();
      const answer = await job.engine.ask(task, { onProgress: showProgress, onVerdict: (verdict) => showWork(`${verdict}. Making the report`) });
      keep(job.engine);
      return answer;
    } catch (error) {
      job.engine?.close();
      if (error instanceof Cancelled) {
        return null;
      }
      if (onFailure) {
        onFailure(messageOf(error));
      } else {
        tell("error", `${failure}: ${messageOf(error)}.`, { lines: error instanceof EngineError ? error.details : [] });
      }
      return null;
    } finally {
      jobs.shift();
      endWork();
    }
  });
  lastJob = done;
  return done;
}

/** @param {typeof jobs} cancelled */
function cancel(cancelled) {
  for (const job of cancelled) {
    job.isCancelled = true;
    job.engine?.close();
  }
}

/** Cancels the work for what is shown. Files that are still being made are saved all the same. */
export function cancelViewing() {
  cancel(jobs.filter((job) => !job.makesFile));
}

export function cancelAll() {
  if (jobs.some((job) => !job.isCancelled)) {
    cancel(jobs);
    tell("note", "Cancelled.");
  }
}
