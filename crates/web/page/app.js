// Decides what the page does with dropped or chosen files, and which actions it offers.
/* global work, cancelWork, cancelAll, needsChooser, droppedItems, droppedSources, chosenSources, joinSources, withoutRepeats, download */
/* global element, counted, tell, clearMessages, showActions, showDocument, addSaveButtons, addObjectButtons, clearResult */
"use strict";

const CONTAINER_NAME = /\.(amlx|mtp|zip|aasx)$/i;
const NO_FILES = "The folder holds no files.";

/** The shown container if it has missing files, and the files that were dropped for it. @type {{source: Source, found: Source} | null} */
let incomplete = null;

/** @param {Source} source */
const stemOf = (source) => (source.isFolder ? source.name : source.name.replace(/\.[^.]*$/, ""));

/** @param {Source} source */
const isContainer = (source) => !source.isFolder && CONTAINER_NAME.test(source.name);

/** @param {Source} source */
const isProject = (source) => source.isFolder && source.files.some(({ path }) => /\.aml$/i.test(path));

/** @param {Source} source */
const lastModified = (source) => source.files.reduce((latest, { file }) => Math.max(latest, file.lastModified), 0);

/** Forgets the last input. Files that are still being made from it are saved all the same. */
function startAfresh() {
  cancelWork((task) => task.task === "check" || task.task === "compare" || (task.task === "repair" && task.dryRun));
  incomplete = null;
  clearResult();
}

/** Checks one source or project, or compares two. @param {Source[]} given */
function take(given) {
  startAfresh();
  const sources = withoutRepeats(given);
  if (sources.every((source) => source.files.length === 0)) {
    tell("error", NO_FILES);
  } else if (sources.length === 1) {
    check(sources[0]);
  } else if (sources.length === 2 && sources.every((source) => isContainer(source) || isProject(source))) {
    const [old, newer] = sources.sort((a, b) => lastModified(a) - lastModified(b));
    compare(old, newer);
  } else if (sources.every(isContainer)) {
    tell("error", `These are ${sources.length} containers. Drop one to check it, two to compare them, or their folder to check all.`);
  } else {
    checkTogether(sources);
  }
}

/** Checks several files and folders as one project. @param {Source[]} sources */
function checkTogether(sources) {
  const named = sources.find((source) => /\.aml$/i.test(source.name)) ?? sources[0];
  return check(joinSources(stemOf(named), sources));
}

/** Tells the user if the browser may have left out files. @param {Source[]} sources */
function tellOfUnlisted(sources) {
  if (sources.some((source) => source.mayLackFiles)) {
    tell("note", "If you drop a folder together with other items, this browser hides some of its files, such as shortcuts. Drop only one folder to get every file.");
  }
}

/** @param {Source} source @param {Source} found The files that were dropped for a repair. */
async function check(source, conformance = false, found = joinSources("found", [])) {
  const checked = await work(`Checking ${source.name}`, `${source.name} could not be checked`, { task: "check", source, conformance });
  if (!checked) {
    return;
  }
  if (checked.noContainer) {
    const what = source.isFolder ? "holds no AutomationML project" : "is no AutomationML container";
    tell("error", `${source.name} ${what}.`, { lines: [checked.noContainer] });
    return;
  }
  const isOneContainer = checked.isArchive && !checked.isCollection;
  const takesFiles = isOneContainer && !checked.hasLostData && checked.missing.length > 0;
  incomplete = takesFiles ? { source, found } : null;
  const actions = isOneContainer ? containerActions(source, checked, found) : [];
  if (!checked.isArchive) {
    actions.push(packAction(source, checked));
  }
  actions.push(["Save the report", () => download(new Blob([checked.html]), `${stemOf(source)}-report.html`)]);
  if (!conformance && !checked.hasLostData) {
    actions.push(["Also check the model", () => check(source, true, found)]);
  }
  showActions(actions, takesFiles ? checked.missing : [], !checked.isArchive && checked.fixable > 0);
  showDocument(checked.html, (report) => {
    if (isOneContainer) {
      addSaveButtons(report, (name, path) => save(path.split("/").at(-1) ?? path, { task: "part", source, name }));
      addObjectButtons(report, (object, name) => save(`${name}.zip`, { task: "extract", source, object }));
    }
  });
  tellOfUnlisted([source]);
  if (conformance) {
    const kept = found.files.length > 0 ? [`A repair still has ${counted(found.files.length, "file")} at hand.`] : [];
    tell("note", "The findings now include what IEC 62714-1 demands of the model.", { lines: kept });
  } else if (!checked.isArchive && !source.isFolder && checked.missing.length > 0) {
    tell("note", "The page can read only the files that you give it. Drop the whole folder, so that the document finds its files.");
  }
}

/** @param {Source} source @param {Checked} checked @param {Source} found */
function containerActions(source, checked, found) {
  const stem = stemOf(source);
  /** @param {string} suffix @param {string | null} role */
  const extract = (suffix, role) => () => save(`${stem}-${suffix}.zip`, { task: "extract", source, role });
  /** @type {[string, () => unknown][]} */
  const actions = [];
  if (checked.hasLostData) {
    actions.push(["Save what is sound", extract("rescued", null)]);
    return actions;
  }
  if (checked.fixable > 0 || checked.missing.length > 0) {
    const name = `${stem}-repaired.${/\.mtp$/i.test(source.name) ? "mtp" : "amlx"}`;
    actions.push(["Save a repaired container", () => save(name, { task: "repair", source, found, dryRun: false })]);
  }
  if (checked.meshes > 0) {
    actions.push(["Save the meshes", extract("meshes", "collada")]);
  }
  if (checked.logic > 0) {
    actions.push(["Save the logic", extract("logic", "plcopen")]);
  }
  return actions;
}

/** @param {Source} source @param {Checked} checked @returns {[string, () => unknown]} */
function packAction(source, checked) {
  const despiteFaults = checked.verdict === "incomplete" || checked.verdict === "damaged";
  const name = `${stemOf(source)}.amlx`;
  const mend = /** @type {HTMLInputElement} */ (element("mend"));
  mend.checked = false;
  const pack = () => save(name, { task: "pack", source, mend: mend.checked, despiteFaults });
  return [despiteFaults ? `Pack as ${name} all the same` : `Pack as ${name}`, pack];
}

/** @param {string} headline @param {Saved} saved */
function tellOutcome(headline, { verdict, problems, notes, changes }) {
  const isWhole = problems.length === 0 && (!verdict || verdict === "self-contained");
  tell(isWhole ? "self-contained" : "warning", headline, { lines: [...problems, ...notes], changes });
}

/** @param {string} name @param {Exclude<Task, {task: "check" | "compare"}>} task */
async function save(name, task) {
  const saved = await work(`Making ${name}`, `${name} could not be made`, task);
  if (saved) {
    download(saved.output, name);
    tellOutcome(`${name} is in your downloads.${saved.verdict ? ` It is ${saved.verdict}.` : ""}`, saved);
  }
}

/** Takes files for the incomplete container, and tells what a repair with them would give. @param {Source[]} sources */
async function takeMissing(sources) {
  if (!incomplete) {
    return;
  }
  const { source, found } = incomplete;
  const fresh = sources.flatMap(({ files }) => files);
  if (fresh.length === 0) {
    clearMessages();
    tell("error", NO_FILES);
    return;
  }
  const paths = new Set(fresh.map(({ path }) => path));
  const replaced = found.files.filter(({ path }) => paths.has(path));
  // The files are added before the trial ends, so that a save or a further drop in the meantime has them.
  found.files = [...found.files.filter(({ path }) => !paths.has(path)), ...fresh];
  const tried = await work("Looking for the missing files", "The files could not be used", { task: "repair", source, found, dryRun: true });
  if (tried) {
    tellOutcome(`With ${counted(found.files.length, "file")} at hand, a repaired container will be ${tried.verdict}.`, tried);
  } else {
    found.files = [...found.files.filter(({ path }) => !paths.has(path)), ...replaced];
  }
}

/** @param {Source} old @param {Source} newer */
async function compare(old, newer) {
  const compared = await work(`Comparing ${old.name} and ${newer.name}`, "They could not be compared", { task: "compare", old, new: newer });
  if (compared) {
    /** @type {[string, () => unknown][]} */
    const actions = [
      ["Save the comparison", () => download(new Blob([compared.html]), `${stemOf(newer)}-changes.html`)],
      ["Swap old and new", () => compare(newer, old)],
    ];
    if (old.isFolder && newer.isFolder && old.name !== newer.name) {
      actions.push(["Check them as one project", () => checkTogether([old, newer])]);
    }
    showActions(actions);
    showDocument(compared.html);
    tellOfUnlisted([old, newer]);
  }
}

/** The chooser that covers the whole page while something is dragged. */
const dropChooser = /** @type {HTMLInputElement} */ (element("drop-input"));
/** The elements that were under the last drop. @type {Element[]} */
let underDrop = [];

/** @param {Source[]} sources */
function takeDropped(sources) {
  const areAttachments = sources.length > 0 && sources.every((source) => !source.isFolder && !isContainer(source));
  const isForRepair = underDrop.includes(element("missing")) || (areAttachments && !underDrop.includes(element("start")));
  if (incomplete && isForRepair) {
    takeMissing(sources);
  } else {
    take(sources);
  }
}

/** @param {DragEvent} event */
async function onDrop(event) {
  const transfer = /** @type {DataTransfer} */ (event.dataTransfer);
  underDrop = document.elementsFromPoint(event.clientX, event.clientY);
  setTimeout(() => document.body.classList.remove("is-dragging"));
  if (droppedItems(transfer).length === 0) {
    event.preventDefault();
    return;
  }
  if (needsChooser(transfer) && droppedItems(transfer).length === 1 && event.target === dropChooser) {
    return;
  }
  event.preventDefault();
  try {
    takeDropped(await droppedSources(transfer));
  } catch {
    if (!underDrop.includes(element("missing"))) {
      startAfresh();
    }
    tell("error", "The browser cannot read all that was dropped. Drop one folder that holds it all, or choose that folder.");
  }
}

/** @param {DragEvent} event */
function onDrag(event) {
  if (event.dataTransfer?.types.includes("Files")) {
    document.body.classList.add("is-dragging");
    // Chromium's chooser accepts a drop by itself, and would not if the page did.
    if (event.target !== dropChooser || !("getAsFileSystemHandle" in DataTransferItem.prototype)) {
      event.preventDefault();
    }
  }
}

/** @param {string} id @param {(sources: Source[]) => unknown} use */
function wireChooser(id, use) {
  const chooser = /** @type {HTMLInputElement} */ (element(`${id}-input`));
  element(id).addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => use(chosenSources(chooser)));
  // A browser sends the same event for an empty folder as for a closed dialog.
  if (chooser.webkitdirectory) {
    chooser.addEventListener("cancel", () => {
      clearMessages();
      tell("note", "No folder was chosen, or it holds no files.");
    });
  }
}

wireChooser("choose-files", take);
wireChooser("choose-folder", take);
wireChooser("choose-missing", takeMissing);
wireChooser("choose-missing-folder", takeMissing);
element("cancel").addEventListener("click", () => cancelAll());
addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    cancelAll();
  }
});
addEventListener("drop", onDrop);
addEventListener("dragenter", onDrag);
addEventListener("dragover", onDrag);
dropChooser.addEventListener("change", () => takeDropped(chosenSources(dropChooser)));
dropChooser.addEventListener("cancel", () => takeDropped([]));
addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) {
    document.body.classList.remove("is-dragging");
  }
});
