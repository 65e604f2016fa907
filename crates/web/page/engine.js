// Runs the engine in a worker. Ending the worker cancels its task and frees its memory.

import { element } from "./dom.js";
import { isProject } from "./files.js";

/** WebAssembly has 4 GB at most, and the packed data stays in that memory until it is written. */
const MOST_BYTES_TO_PACK = 2e9;
const TOO_LARGE = "this is too large for the browser. The amlx command and the Python module can handle it";

export class Cancelled extends Error {}

export class EngineError extends Error {
  /** @param {string} message @param {string[]} details */
  constructor(message, details = []) {
    super(message);
    this.details = details;
  }
}

/** Returns the bytes that the bundler has compressed into an element. @param {string} id */
export function embedded(id) {
  const text = atob(element(id).textContent ?? "");
  const zipped = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip")));
}

const compileEngine = async () => WebAssembly.compile(await embedded("engine").arrayBuffer());
const engineModule = compileEngine().catch(() => null);
const workerUrl = URL.createObjectURL(new Blob([element("worker").textContent ?? ""], { type: "text/javascript" }));

/**
 * Splits a request into its JSON and a list of files. The JSON names each file by its index in that list.
 * @param {Task | Question} task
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

/** Returns the sources whose files a task has to compress. @param {Task | Question} task @returns {Source[]} */
function sourcesToPack(task) {
  switch (task.task) {
    case "pack":
      return [task.source];
    case "merge":
      return task.sources.filter((source) => source.isFolder && isProject(source));
    case "correct": {
      const given = task.corrections.flatMap((step) => (step.kind === "repair" ? step.found : step.kind === "supply" ? step.file : []));
      return task.source.isFolder ? [task.source, ...given] : given;
    }
    default:
      return [];
  }
}

/** @typedef {{onProgress?: (done: number, total: number) => void, onVerdict?: (verdict: string) => void}} Listeners */

/** One worker. After a check it keeps the project open, and answers questions about it. */
export class Engine {
  #worker = new Worker(workerUrl);
  /** @type {Promise<unknown>} */
  #lastAnswer = Promise.resolve();
  #isClosed = false;
  #cancelRequest = () => {};

  /**
   * Sends a request as soon as the earlier ones are answered.
   * @template {Task | Question} T
   * @param {T} task @param {Listeners} listeners
   * @returns {Promise<Answers[T["task"]]>}
   */
  ask(task, listeners = {}) {
    const answer = this.#lastAnswer.then(() => this.#send(task, listeners));
    this.#lastAnswer = answer.catch(() => {});
    return answer;
  }

  close() {
    this.#isClosed = true;
    this.#worker.terminate();
    this.#cancelRequest();
  }

  /** @param {Task | Question} task @param {Listeners} listeners */
  async #send(task, { onProgress, onVerdict }) {
    const files = sourcesToPack(task).flatMap((source) => source.files);
    if (files.reduce((sum, { file }) => sum + file.size, 0) > MOST_BYTES_TO_PACK) {
      throw new EngineError(TOO_LARGE);
    }
    const module = await engineModule;
    if (!module) {
      throw new EngineError("this browser is too old for the page, or has WebAssembly turned off");
    }
    if (this.#isClosed) {
      throw new Cancelled();
    }
    return new Promise((resolve, reject) => {
      this.#cancelRequest = () => reject(new Cancelled());
      this.#worker.onerror = () => reject(new EngineError("this browser does not let the page start its worker"));
      this.#worker.onmessage = ({ data: { progress, verdict, answer } }) => {
        if (progress) {
          onProgress?.(progress.done, progress.total);
        } else if (verdict) {
          onVerdict?.(verdict);
        } else if (answer.error) {
          reject(new EngineError(answer.isOutOfMemory ? TOO_LARGE : answer.error, answer.details));
        } else {
          resolve(answer);
        }
      };
      this.#worker.postMessage({ module, ...withFilesApart(task) });
    });
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
