// Runs tasks one after another, with a progress bar, and shows a message if a task fails.
/* global runTask, cancelTask, Cancelled, EngineError, showWork, showProgress, endWork, tell, clearMessages */
/* exported work, cancelWork, cancelAll */
"use strict";

/** The jobs that have not ended. The first job is running. @type {{task: Task, isCancelled: boolean}[]} */
const jobs = [];
/** @type {Promise<unknown>} */
let lastJob = Promise.resolve();

/**
 * Queues a task and returns its answer, or null if the task fails or is cancelled.
 * Old messages are cleared only if no other task is queued.
 * @template {Task} T
 * @param {string} label @param {string} failure @param {T} task
 */
function work(label, failure, task) {
  if (jobs.length === 0) {
    clearMessages();
  }
  const job = { task, isCancelled: false };
  jobs.push(job);
  const done = lastJob.then(async () => {
    try {
      if (job.isCancelled) {
        return null;
      }
      showWork(label);
      return await runTask(task, showProgress, (verdict) => showWork(`${verdict}. Making the report`));
    } catch (error) {
      if (!(error instanceof Cancelled)) {
        const lines = error instanceof EngineError ? error.details : [];
        tell("error", `${failure}: ${error instanceof Error ? error.message : error}.`, { lines });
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

/** Cancels some of the running and waiting tasks. @param {(task: Task) => boolean} shouldCancel */
function cancelWork(shouldCancel) {
  for (const job of jobs) {
    job.isCancelled ||= shouldCancel(job.task);
  }
  if (jobs[0]?.isCancelled) {
    cancelTask();
  }
}

function cancelAll() {
  if (jobs.some((job) => !job.isCancelled)) {
    cancelWork(() => true);
    tell("note", "Cancelled.");
  }
}
