// The start of the page. It decides what to do with dropped or chosen files.

import { choose, listenToDialogs, listenToDrops } from "./choosing.js";
import { showCollection } from "./collection.js";
import { compare } from "./comparing.js";
import { element } from "./dom.js";
import { isContainer, isProject, withoutRepeats } from "./files.js";
import { tell } from "./messages.js";
import { cancelAll } from "./queue.js";
import { clearScreen, mayLeave } from "./screen.js";
import { takerOfMissingFiles, view, viewTogether } from "./viewer.js";

/** @param {Source} source */
const lastModified = (source) => source.files.reduce((latest, { file }) => Math.max(latest, file.lastModified), 0);

/** Shows one source or project, compares two, or lists many containers. @param {Source[]} given */
function take(given) {
  const sources = withoutRepeats(given);
  const takeMissing = takerOfMissingFiles();
  if (takeMissing && sources.length > 0 && sources.every(isAttachment)) {
    takeMissing(sources);
  } else if (mayLeave()) {
    clearScreen();
    show(sources);
  }
}

/** @param {Source[]} sources */
async function show(sources) {
  const containers = sources.filter(isContainer);
  if (sources.every((source) => source.files.length === 0)) {
    tell("error", "The folder holds no files.");
  } else if (sources.length === 1) {
    view(sources[0]);
  } else if (sources.length === 2 && areVersions(sources)) {
    const [old, newer] = sources.sort((a, b) => lastModified(a) - lastModified(b));
    compare(old, newer);
  } else if (sources.every((source) => isContainer(source) || (source.isFolder && isProject(source)))) {
    showCollection(`${sources.length} ${containers.length === sources.length ? "containers" : "deliveries"}`, sources);
  } else if (containers.length === 1 && !sources.some(isProject)) {
    const others = sources.filter((source) => !isContainer(source)).map((source) => `\`${source.name}\``);
    if (await view(containers[0])) {
      tell("warning", "Only the container is opened. If it lacks these files, drop them on its list of missing files:", { lines: others });
    }
  } else {
    viewTogether(sources);
  }
}

/** @param {Source} source */
const isAttachment = (source) => !source.isFolder && !isContainer(source) && !isProject(source);

/** Whether two sources may be versions of one project. A document beside a folder is more likely a part of one. @param {Source[]} sources */
function areVersions(sources) {
  const isDocument = (/** @type {Source} */ source) => !source.isFolder && isProject(source);
  const isDocumentAndFolder = sources.some(isDocument) && sources.some((source) => source.isFolder);
  return !isDocumentAndFolder && sources.every((source) => isContainer(source) || isProject(source));
}

/** @param {Element[]} under */
const isOnMissingFiles = (under) => under.some((found) => found.id === "missing");

/** @param {Source[]} sources @param {Element[]} under */
function takeDropped(sources, under) {
  const takeMissing = isOnMissingFiles(under) ? takerOfMissingFiles() : null;
  (takeMissing ?? take)(sources);
}

listenToDialogs(take);
listenToDrops(takeDropped, (under) => {
  if (!isOnMissingFiles(under) && mayLeave()) {
    clearScreen();
  }
  tell("error", "The browser cannot read all that was dropped. Drop one folder that holds it all, or choose that folder.");
});
element("choose-files").addEventListener("click", () => choose("files", take));
element("choose-folder").addEventListener("click", () => choose("folder", take));
element("cancel").addEventListener("click", cancelAll);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !document.querySelector("dialog[open]")) {
    cancelAll();
  }
});
