// The worker: runs the engine, and reads and writes files for it (see ../src/host.rs).
/* global wasm_bindgen, FileReaderSync */
/* exported readInput, writeOutput, tellProgress, tellVerdict */
"use strict";

/** Each read from a file is a round trip to another process, so files are read in blocks, and the blocks are cached. */
const CACHE_BYTES = 2 ** 28;
const PROGRESS_MILLISECONDS = 100;

/** @type {File[]} */
let inputs = [];
/** @type {Blob[]} */
let outputPieces = [];
/** The cached blocks, the oldest first. @type {Map<string, Uint8Array>} */
const blocks = new Map();
let cachedBytes = 0;
let lastProgress = 0;

/** Returns the size of a file's blocks. Large blocks are faster, unless they may have to be read again. @param {File} file */
const blockBytes = (file) => (file.size <= CACHE_BYTES ? 2 ** 23 : 2 ** 20);

/** Returns a block of an input file, from the cache if possible. @param {number} index @param {number} start */
function blockAt(index, start) {
  const key = `${index} ${start}`;
  let block = blocks.get(key);
  if (!block) {
    block = readBlock(inputs[index], start);
    for (const [oldKey, old] of blocks) {
      if (cachedBytes < CACHE_BYTES) {
        break;
      }
      blocks.delete(oldKey);
      cachedBytes -= old.length;
    }
    blocks.set(key, block);
    cachedBytes += block.length;
  }
  return block;
}

/** @param {File} file @param {number} start */
function readBlock(file, start) {
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.slice(start, start + blockBytes(file))));
  } catch {
    throw `the browser cannot read ${file.name}; if it has changed or moved, choose it again`;
  }
}

/** @param {number} index @param {number} offset @param {Uint8Array} out */
function readInput(index, offset, out) {
  const within = offset % blockBytes(inputs[index]);
  const bytes = blockAt(index, offset - within).subarray(within, within + out.length);
  out.set(bytes);
  return bytes.length;
}

/** @param {Uint8Array<ArrayBuffer>} bytes */
function writeOutput(bytes) {
  outputPieces.push(new Blob([bytes]));
}

/** @param {number} done @param {number} total */
function tellProgress(done, total) {
  if (Date.now() - lastProgress >= PROGRESS_MILLISECONDS) {
    lastProgress = Date.now();
    postMessage({ progress: { done, total } });
  }
}

/** @param {string} verdict */
function tellVerdict(verdict) {
  postMessage({ verdict });
}

/** @param {MessageEvent<{module: WebAssembly.Module, request: string, files: File[]}>} event */
onmessage = ({ data }) => {
  // A question about the open project brings no files of its own.
  if (inputs.length === 0) {
    inputs = data.files;
  }
  outputPieces = [];
  try {
    wasm_bindgen.initSync({ module: data.module });
    const answer = JSON.parse(wasm_bindgen.answer(data.request));
    postMessage({ answer: { ...answer, output: new Blob(outputPieces) } });
  } catch (error) {
    // An engine that gets no more memory stops with a trap.
    const isOutOfMemory = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
    postMessage({ answer: { error: String(error), details: [], isOutOfMemory } });
  }
};
