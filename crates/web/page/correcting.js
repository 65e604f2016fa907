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

  /** Makes the repairs that have only one right answer. */
  repair() {
    return this.#apply([{ kind: "repair", found: joinSources("found", []) }]);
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
    const nameIn = (/** @type {string} */ path) => path.slice(path.lastIndexOf("/") + 1);
    const candidates = this.#opened.checked.gaps.flatMap((gap) => {
      const namesake = files.find(({ path }) => endsWithPath(gap.shown, nameIn(path)));
      return namesake ? [{ gap, path: namesake.path }] : [];
    });
    this.#apply([...supplies, { kind: "repair", found }], candidates);
  }

  /** @param {Correction[]} corrections @param {{gap: Gap, path: string}[]} candidates Given files that have the name of a file that is lacking. */
  async #apply(corrections, candidates = []) {
    if (this.#isBusy) {
      tell("note", "Wait until the last correction is done, and then try again.");
      return;
    }
    const { source, viewing } = this.#opened;
    this.#isBusy = true;
    const saved = await work("Correcting a copy", "It could not be corrected", { task: "correct", source, corrections });
    const changes = saved?.changes ?? [];
    /** @param {Gap[]} remaining */
    const notTaken = (remaining) =>
      candidates
        .filter(({ gap }) => remaining.some((other) => other.target === gap.target))
        .map(({ gap, path }) => `it is not certain that \`${path}\` is \`${gap.shown}\`; if it is, use “Choose the file” at its finding`);
    if (saved && changes.length === 0) {
      const lines = notTaken(this.#opened.checked.gaps);
      tell("warning", lines.length > 0 ? "No file was taken." : "None of these files is one of those that are missing.", { lines });
    } else if (saved) {
      const earlier = viewing.corrected ?? { original: source, changes: [], warnings: [] };
      const { original } = earlier;
      const warnings = [...new Set([...earlier.warnings, ...(saved.warnings ?? [])])];
      const corrected = { original, changes: [...earlier.changes, ...changes], warnings, isSaved: false };
      const name = `${stemOf(original).split("/").at(-1)}-corrected.${/\.mtp$/i.test(original.name) ? "mtp" : "amlx"}`;
      const checked = await view(fileSource(new File([saved.output], name)), { ...viewing, corrected, tab: "findings" });
      if (checked) {
        const lines = [...notTaken(checked.gaps), ...(saved.warnings ?? [])];
        tell(lines.length > 0 ? "warning" : "note", `The corrected copy is ${checked.verdict}.`, { lines: [...lines, ...saved.notes, ...changes] });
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
