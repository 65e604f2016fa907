// A table with the verdicts of many containers. The user can open one, compare two, or merge some.

import { compare } from "./comparing.js";
import { button, counted, create, listOf, row } from "./dom.js";
import { isContainer, joinSources } from "./files.js";
import { work } from "./queue.js";
import { save, saveReport } from "./saving.js";
import { clearScreen, showScreen } from "./screen.js";
import { view, viewTogether } from "./viewer.js";

/** @typedef {{source: Source, isChosen: boolean, result?: Answers["verdict"]}} Entry */

const NOT_CHECKED = "not checked";
/** From the worst to the best. */
const STATES = ["damaged", "incomplete", NOT_CHECKED, "environment-dependent", "self-contained"];

/** @param {Entry} entry */
const stateOf = (entry) => entry.result?.verdict ?? NOT_CHECKED;

/**
 * @param {string} title @param {Source[]} sources
 * @param {{folder?: Source, notes?: string[]}} more The folder that holds the containers, and what else is in it.
 */
export function showCollection(title, sources, { folder, notes = [] } = {}) {
  /** @type {Entry[]} */
  const entries = sources.map((source) => ({ source, isChosen: false }));
  const hasDistinctNames = new Set(sources.map((source) => source.name.toLowerCase())).size === sources.length;
  const whole = folder ?? (sources.every(isContainer) && hasDistinctNames ? joinSources("containers", sources) : null);
  const back = { label: "Back to the table", go: show };
  const chosen = () => entries.filter((entry) => entry.isChosen).map((entry) => entry.source);

  /** @param {Source} source */
  async function saveWholeReport(source) {
    const report = await work("Making the report", "The report could not be made", { task: "report", source }, { makesFile: true });
    if (report) {
      saveReport(report.html, `${source.name}-report.html`);
    }
  }

  function show() {
    const verdict = create("div");
    const comparing = button("Compare the two chosen", () => compare(chosen()[0], chosen()[1], back));
    const merging = button("", () => save("merged.amlx", { task: "merge", sources: chosen().length > 0 ? chosen() : folder ? [folder] : sources }));
    function refresh() {
      sumUp(entries, verdict);
      comparing.disabled = chosen().length !== 2;
      merging.disabled = chosen().length === 1;
      merging.textContent = chosen().length > 0 ? "Merge the chosen" : "Merge all";
    }

    const headings = ["Chosen", "Container", "Verdict", "Findings"].map((text) => create("th", { scope: "col" }, text));
    const body = create("tbody");
    const table = create("table", { id: "containers" }, create("thead", {}, create("tr", {}, ...headings)), body);
    const content = create("div", { class: "sheet" }, row(comparing, merging), create("div", { class: "scroll" }, table));
    if (notes.length > 0) {
      content.prepend(create("div", { class: "message warning" }, create("p", {}, "There is more than these containers:"), listOf(notes)));
    }
    clearScreen();
    const mayBeOneProject = !sources.some(isContainer);
    const actions = [whole && button("Save the report", () => saveWholeReport(whole)), mayBeOneProject && button("Check them as one project", () => viewTogether(sources))];
    showScreen({ title, verdict, actions, tabs: [{ id: "containers", label: "Containers", content }] });
    for (const entry of entries) {
      body.append(lineOf(entry, back, refresh));
    }
    refresh();
  }
  show();
}

/** Makes the line of a container, and checks the container unless that is done. @param {Entry} entry @param {Back} back @param {() => void} onChange */
function lineOf(entry, back, onChange) {
  const { source } = entry;
  const box = create("input", { type: "checkbox", "aria-label": `Choose ${source.name}` });
  box.checked = entry.isChosen;
  box.addEventListener("change", () => {
    entry.isChosen = box.checked;
    onChange();
  });
  const verdict = create("span");
  const findings = create("span");
  function fill() {
    verdict.className = `pill ${entry.result ? (entry.result.passed ? stateOf(entry) : "error") : "plain"}`;
    verdict.textContent = stateOf(entry);
    findings.textContent = entry.result?.findings ?? "";
  }
  fill();
  if (!entry.result) {
    const onFailure = (/** @type {string} */ message) => (entry.result = { verdict: NOT_CHECKED, passed: false, findings: message });
    work(`Checking ${source.name}`, "", { task: "verdict", source }, { onFailure }).then((result) => {
      entry.result ??= result ?? undefined;
      fill();
      onChange();
    });
  }
  const cells = [box, button(source.name, () => view(source, { back }), { class: "link" }), verdict, findings];
  return create("tr", {}, ...cells.map((cell) => create("td", {}, cell)));
}

/** Writes the worst verdict into the box, and counts each verdict. @param {Entry[]} entries @param {HTMLElement} box */
function sumUp(entries, box) {
  const countOf = (/** @type {string} */ state) => entries.filter((entry) => stateOf(entry) === state).length;
  const states = STATES.filter((state) => countOf(state) > 0);
  const failed = entries.filter((entry) => entry.result?.passed === false && stateOf(entry) !== NOT_CHECKED).length;
  const worst = states[0];
  const counts = states.map((state) => `${countOf(state)} ${state}`).join(", ");
  box.className = `verdict ${failed > 0 ? "error" : worst === NOT_CHECKED ? "plain" : worst}`;
  box.replaceChildren(
    create("strong", {}, worst === NOT_CHECKED ? "Not all are checked" : worst[0].toUpperCase() + worst.slice(1)),
    create("p", {}, `${counts}.${failed > 0 ? ` There are errors in ${counted(failed, "container")}.` : ""}`),
  );
}
