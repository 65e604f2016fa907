// Acts on the advice of a finding. Each correction gives a new copy of the container, which is then checked and shown.

import { choose } from "./choosing.js";
import { fileSource, joinSources, stemOf } from "./files.js";
import { clearMessages, tell } from "./messages.js";
import { work } from "./queue.js";
import { view } from "./viewer.js";

export class Corrector {
  #opened;
  /** A second correction of the same copy would undo the first, so it has to wait for the new copy. */
  #isBusy = false;

  /** @param {Opened} opened */
  constructor(opened) {
    this.#opened = opened;
  }

  /** @param {Gap} gap @param {string} part */
  relink(gap, part) {
    return this.#apply([{ kind: "relink", target: gap.target, part }]);
  }

  /** Lets the user choose the file that is missing or outside. @param {Gap} gap */
  chooseFile(gap) {
    choose("files", (sources) => {
      if (sources.length === 1) {
        this.#apply([supply(gap, sources[0])]);
      } else {
        tell("error", `Choose one file for \`${gap.shown}\`.`);
      }
    });
  }

  /** Looks among dropped or chosen files for all that is missing or outside. @param {Source[]} sources */
  takeFiles(sources) {
    const { files } = joinSources("given", sources);
    if (files.length === 0) {
      clearMessages();
      tell("error", "The folder holds no files.");
      return;
    }
    const outside = this.#opened.checked.gaps.filter((gap) => gap.isOutside);
    const pairs = outside.flatMap((gap) => files.filter(({ path }) => endsWithPath(gap.shown, path)).map(({ file }) => ({ gap, file })));
    // A file that fits two places, or a place that two files fit, would be a guess.
    const isCertain = (/** @type {(typeof pairs)[number]} */ pair) => pairs.every((other) => other === pair || (other.gap !== pair.gap && other.file !== pair.file));
    const supplies = pairs.filter(isCertain).map(({ gap, file }) => supply(gap, fileSource(file)));
    const found = { name: "found", isFolder: true, files: sources.flatMap((source) => source.files) };
    const remarks = pairs.filter((pair) => !isCertain(pair)).map(({ gap }) => `it is not clear which file \`${gap.shown}\` is; use “Choose the file” at its finding`);
    this.#apply([...supplies, { kind: "repair", found }], [...new Set(remarks)]);
  }

  /** @param {Correction[]} corrections @param {string[]} remarks */
  async #apply(corrections, remarks = []) {
    if (this.#isBusy) {
      tell("note", "Wait until the last correction is done, and then try again.");
      return;
    }
    const { source, viewing } = this.#opened;
    this.#isBusy = true;
    const saved = await work("Correcting a copy", "It could not be corrected", { task: "correct", source, corrections });
    const changes = saved?.changes ?? [];
    const lines = [...remarks, ...(saved?.warnings ?? []), ...(saved?.notes ?? [])];
    if (saved && changes.length === 0) {
      tell("warning", "None of these files is one of those that are missing.", { lines });
    } else if (saved) {
      const original = viewing.corrected?.original ?? source;
      const name = `${stemOf(original).split("/").at(-1)}-corrected.${/\.mtp$/i.test(original.name) ? "mtp" : "amlx"}`;
      const corrected = { original, changes: [...(viewing.corrected?.changes ?? []), ...changes] };
      if (await view(fileSource(new File([saved.output], name)), { ...viewing, corrected, tab: "findings" })) {
        tell(lines.length > 0 ? "warning" : "note", `The corrected copy is ${saved.verdict}.`, { lines: [...lines, ...changes] });
      }
    }
    this.#isBusy = false;
  }
}

/** @param {Gap} gap @param {Source} file @returns {Correction} */
const supply = ({ target, isOutside }, file) => ({ kind: "supply", target, isOutside, file });

/** Whether a location, such as `C:\CAD\my%20gun.dae`, ends with all the names of a path. @param {string} location @param {string} path */
function endsWithPath(location, path) {
  const plain = `/${location.split("?")[0].replaceAll("\\", "/").toLowerCase()}`;
  return [path, encodeURI(path)].some((spelling) => plain.endsWith(`/${spelling.toLowerCase()}`));
}
