// Shows what has changed between two containers, folders or documents.

import { tellOfUnlisted } from "./choosing.js";
import { showCollection } from "./collection.js";
import { button, create, parseReport } from "./dom.js";
import { isContainer, stemOf } from "./files.js";
import { work } from "./queue.js";
import { saveReport } from "./saving.js";
import { clearScreen, setUnsaved, showScreen } from "./screen.js";
import { viewTogether } from "./viewer.js";

/** @param {Source} old @param {Source} newer @param {Back} [back] */
export async function compare(old, newer, back) {
  const compared = await work(`Comparing ${old.name} and ${newer.name}`, "They could not be compared", { task: "compare", old, new: newer });
  if (!compared) {
    return;
  }
  const both = [old, newer];
  const find = parseReport(compared.html);
  const mayBeOneProject = !back && !both.some(isContainer) && old.name !== newer.name;
  clearScreen();
  setUnsaved(back?.holdsUnsaved ?? false);
  showScreen({
    title: find("h1")[0].textContent ?? "",
    verdict: find("header .verdict")[0],
    actions: [
      button("Save the comparison", () => saveReport(compared.html, `${stemOf(newer)}-changes.html`), { class: "primary" }),
      button("Swap old and new", () => compare(newer, old, back)),
      mayBeOneProject && button("Check them as one project", () => viewTogether(both)),
      back ? button(back.label, back.go) : button("Check or merge both", () => showCollection(`${old.name} and ${newer.name}`, both)),
    ],
    tabs: [{ id: "changes", label: "Changes", content: create("div", { class: "sheet" }, ...find(".figures, main > *")) }],
  });
  tellOfUnlisted(both);
}
