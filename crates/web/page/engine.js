// Runs a task in a worker of its own, so that ending the worker cancels it and frees its memory.
/* exported runTask, cancelTask */
"use strict";

/** WebAssembly has 4 GB at most, and the packed data stays in that memory until it is written. */
const MOST_BYTES_TO_PACK = 2e9;
const TOO_LARGE = "this is too large for the browser. The amlx command and the Python module can handle it";

class Cancelled extends Error {}

class EngineError extends Error {
  /** @param {string} message @param {string[]} details */
  constructor(message, details = []) {
    super(message);
    this.details = details;
  }
}

/** Returns the text that the bundler has put into an element. @param {string} id */
const embedded = (id) => document.getElementById(id)?.textContent ?? "";

async function compileEngine() {
  const text = atob(embedded("engine"));
  const zipped = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const unzipped = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unzipped).arrayBuffer());
}

const engineModule = compileEngine().catch(() => null);
const workerUrl = URL.createObjectURL(new Blob([embedded("worker")], { type: "text/javascript" }));
/** Ends the task that is running. */
let cancelTask = () => {};

/**
 * Splits a task into its JSON and a list of files. The JSON names each file by its index in that list.
 * @param {Task} task
 */
function withFilesApart(task) {
  /** @type {File[]} */
  const files = [];
  const request = JSON.stringify(task, (_, value) => {
    const isFile = value?.file instanceof File;
    return isFile ? { path: value.path, size: value.file.size, index: files.push(value.file) - 1 } : value;
  });
  return { request, files };
}

/** Returns the files that a task has to compress. @param {Task} task */
function filesToPack(task) {
  if (task.task === "pack") {
    return task.source.files;
  }
  return task.task === "repair" ? task.found.files : [];
}

/** Throws if the engine would run out of memory. @param {Task} task */
function refuseTooLarge(task) {
  if (filesToPack(task).reduce((sum, { file }) => sum + file.size, 0) > MOST_BYTES_TO_PACK) {
    throw new EngineError(TOO_LARGE);
  }
}

/**
 * Runs a task in a new worker, and returns its answer.
 * @template {Task} T
 * @param {T} task
 * @param {(done: number, total: number) => void} onProgress
 * @param {(verdict: string) => void} onVerdict A check calls this before it makes the HTML report.
 * @returns {Promise<Answers[T["task"]]>}
 */
async function runTask(task, onProgress, onVerdict) {
  refuseTooLarge(task);
  const worker = new Worker(workerUrl);
  try {
    return await new Promise((resolve, reject) => {
      cancelTask = () => reject(new Cancelled());
      worker.onerror = () => reject(new EngineError("this browser does not let the page start its worker"));
      worker.onmessage = ({ data: { progress, verdict, answer } }) => {
        if (progress) {
          onProgress(progress.done, progress.total);
        } else if (verdict) {
          onVerdict(verdict);
        } else if (answer.error) {
          reject(new EngineError(answer.isOutOfMemory ? TOO_LARGE : answer.error, answer.details));
        } else {
          resolve(answer);
        }
      };
      engineModule.then((module) => {
        if (module) {
          worker.postMessage({ module, ...withFilesApart(task) });
        } else {
          reject(new EngineError("this browser is too old for the page, or has WebAssembly turned off"));
        }
      });
    });
  } finally {
    worker.terminate();
  }
}
