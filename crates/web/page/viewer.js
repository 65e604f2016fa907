// Shows one container or project: its verdict, and the tabs for its plant, findings, files and references.

import { choose, tellOfUnlisted } from "./choosing.js";
import { showCollection } from "./collection.js";
import { compare } from "./comparing.js";
import { Corrector } from "./correcting.js";
import { button, counted, create, grouped, hint, listOf, parseReport, row } from "./dom.js";
import { joinSources, stemOf, download } from "./files.js";
import { findingsTab } from "./findings.js";
import { tell } from "./messages.js";
import { partsTab } from "./parts.js";
import { plantTab } from "./plant.js";
import { work } from "./queue.js";
import { save, saveReport } from "./saving.js";
import { clearScreen, mayLeave, onLeaving, setUnsaved, showScreen } from "./screen.js";

/** @type {Corrector | null} */
let shownCorrector = null;

/** Returns the function that takes files which the shown project lacks, or null if it lacks none. */
export function takerOfMissingFiles() {
  const corrector = shownCorrector;
  return corrector && ((/** @type {Source[]} */ sources) => corrector.takeFiles(sources));
}

/** Shows several files and folders as one project. @param {Source[]} sources */
export function viewTogether(sources) {
  const named = sources.find((source) => /\.aml$/i.test(source.name)) ?? sources[0];
  return view(joinSources(stemOf(named), sources));
}

/** Checks a source and shows it. Returns the result of the check, if the viewer is shown. @param {Source} source @param {Viewing} viewing */
export async function view(source, viewing = {}) {
  /** @type {import("./engine.js").Engine[]} */
  const kept = [];
  const task = /** @type {const} */ ({ task: "check", source, profiles: viewing.profiles ?? [] });
  const answer = await work(`Checking ${source.name}`, `${source.name} could not be checked`, task, { keep: (engine) => kept.push(engine) });
  if (!answer) {
    return null;
  }
  const [engine] = kept;
  if ("html" in answer) {
    clearScreen();
    onLeaving(() => engine.close());
    show({ source, viewing, checked: answer, engine });
    return answer;
  }
  engine.close();
  if ("containers" in answer) {
    const paths = new Set(answer.containers);
    const containers = source.files.filter(({ path }) => paths.has(path)).sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
    const sources = containers.map((entry) => ({ name: entry.path, isFolder: false, files: [entry] }));
    showCollection(source.name, sources, { folder: source, notes: answer.notes });
    tellOfUnlisted([source]);
  } else {
    const what = source.isFolder ? "holds no AutomationML project" : "is no AutomationML container";
    tell("error", `${source.name} ${what}.`, { lines: [answer.noContainer] });
  }
  return null;
}

/** @param {Opened} opened */
function show(opened) {
  const { source, viewing, checked } = opened;
  const find = parseReport(checked.html);
  const corrector = checked.hasLostData ? null : new Corrector(opened);
  shownCorrector = checked.gaps.length > 0 ? corrector : null;
  onLeaving(() => (shownCorrector = null));

  const plant = plantTab(opened, corrector);
  const showObjectsOf = (/** @type {number} */ index) => plant.linksToObjectsOf(index, () => turnTo("plant"));
  const overview = find(".fingerprint, .figures, .caveat, #signatures, #references, #sizes, #tools");
  const [parts] = find("#parts");
  const findings = findingsTab(opened, corrector, showObjectsOf);
  findings.prepend(...find(".caveat").map((caveat) => caveat.cloneNode(true)));
  const tabs = [
    { id: "plant", label: "Plant", content: plant.content },
    { id: "findings", label: `Findings (${grouped(checked.findings.length)})`, content: findings },
    { id: "files", label: "Files", content: parts ? partsTab(opened, parts) : hint("No file can be read.") },
    { id: "overview", label: "Overview", content: create("div", { class: "sheet" }, ...overview) },
  ];
  const needsAttention = checked.verdict !== "self-contained" || checked.findings.some((finding) => finding.severity === "error");
  const turnTo = showScreen({
    title: source.name,
    verdict: find("header .verdict")[0],
    actions: [
      ...mainActions(opened, corrector),
      button("Save the report", () => saveReport(checked.html, `${stemOf(source)}-report.html`)),
      !checked.hasLostData && button("Compare with…", () => offerComparison(opened)),
      viewing.back && button(viewing.back.label, () => mayLeave() && viewing.back?.go()),
    ],
    banner: correctionBanner(opened),
    tabs,
    firstTab: viewing.tab ?? (needsAttention ? "findings" : "plant"),
  });
  tellOfUnlisted([source]);
  if (!checked.isArchive && !source.isFolder && checked.gaps.some((gap) => !gap.isOutside)) {
    tell("note", "The page can read only the files that you give it. Drop the whole folder, so that the document finds its files.");
  }
}

/** Returns the actions that are most likely wanted. @param {Opened} opened @param {Corrector | null} corrector */
function mainActions({ source, viewing, checked }, corrector) {
  const stem = stemOf(source);
  const primary = { class: "primary" };
  if (!corrector) {
    return [button("Save the intact files", () => save(`${stem}-rescued.zip`, { task: "extract", source }), primary)];
  }
  const despiteFaults = checked.verdict === "incomplete" || checked.verdict === "damaged";
  const pack = () => save(`${stem}.amlx`, { task: "pack", source, despiteFaults });
  return [
    !checked.isArchive && button(`Pack as ${stem}.amlx${despiteFaults ? " all the same" : ""}`, pack, primary),
    checked.fixable > 0 && button("Repair", () => corrector.repair(), checked.isArchive && !viewing.corrected ? primary : {}),
  ];
}

/** Says that what is shown is a corrected copy, which is lost unless it is saved. @param {Opened} opened */
function correctionBanner({ source, viewing }) {
  const { corrected } = viewing;
  if (!corrected) {
    return null;
  }
  const state = create("b");
  function showState() {
    state.textContent = corrected?.isSaved ? "This corrected copy is in your downloads." : "This corrected copy is not saved yet.";
    setUnsaved(!corrected?.isSaved);
  }
  const saveCopy = () => {
    download(source.files[0].file, source.name);
    corrected.isSaved = true;
    showState();
  };
  showState();
  const discard = () => view(corrected.original, { ...viewing, corrected: undefined });
  return create(
    "div",
    { id: "corrected", class: "note" },
    row(state, button("Save the corrected container", saveCopy, { class: "primary" }), button("Discard the corrections", discard)),
    corrected.warnings.length > 0 && create("div", { class: "warning" }, listOf(corrected.warnings)),
    create("details", {}, create("summary", {}, `${counted(corrected.changes.length, "change")} to ${corrected.original.name}`), listOf(corrected.changes)),
  );
}

/** A dialog can choose either files or a folder, so the user is asked first. @param {Opened} opened */
function offerComparison({ source, viewing }) {
  const back = { label: `Back to ${source.name}`, go: () => view(source, viewing), holdsUnsaved: viewing.corrected?.isSaved === false };
  const use = (/** @type {Source[]} */ others) => compare(others.length === 1 ? others[0] : joinSources("earlier version", others), source, back);
  const pick = (/** @type {"files" | "folder"} */ what) => () => {
    dialog.close();
    choose(what, use);
  };
  /** @type {HTMLDialogElement} */
  const dialog = create(
    "dialog",
    { "aria-label": "Compare" },
    create("h2", {}, `Compare ${source.name} with an earlier version`),
    row(button("A container or a document", pick("files")), button("A folder", pick("folder")), button("Cancel", () => dialog.close())),
  );
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
