// Takes the files that the user chooses in a dialog or drops on the page.

import { element } from "./dom.js";
import { chosenSources, droppedItems, droppedSources, needsChooser } from "./files.js";
import { clearMessages, tell } from "./messages.js";

/** @typedef {(sources: Source[]) => unknown} Use */

/** What the open dialog is for. @type {Use | null} */
let pendingUse = null;

/** @param {string} id */
const chooserOf = (id) => /** @type {HTMLInputElement} */ (element(id));

/** Opens the dialog for files or for a folder. @param {"files" | "folder"} what @param {Use} use */
export function choose(what, use) {
  pendingUse = use;
  chooserOf(`${what}-input`).click();
}

/** @param {Use} usualUse */
export function listenToDialogs(usualUse) {
  for (const chooser of [chooserOf("files-input"), chooserOf("folder-input")]) {
    chooser.addEventListener("change", () => {
      const use = pendingUse ?? usualUse;
      pendingUse = null;
      use(chosenSources(chooser));
    });
  }
  // A browser sends the same event for an empty folder as for a closed dialog.
  element("folder-input").addEventListener("cancel", () => {
    clearMessages();
    tell("note", "No folder was chosen, or it holds no files.");
  });
}

/**
 * @param {(sources: Source[], under: Element[]) => unknown} use Also gets the elements that were under the drop.
 * @param {(under: Element[]) => unknown} onFailure
 */
export function listenToDrops(use, onFailure) {
  // This chooser covers the whole page while something is dragged.
  const dropChooser = chooserOf("drop-input");
  /** @type {Element[]} */
  let under = [];

  /** @param {DragEvent} event */
  async function onDrop(event) {
    const transfer = /** @type {DataTransfer} */ (event.dataTransfer);
    under = document.elementsFromPoint(event.clientX, event.clientY);
    setTimeout(() => document.body.classList.remove("is-dragging"));
    if (needsChooser(transfer) && droppedItems(transfer).length === 1 && event.target === dropChooser) {
      return;
    }
    event.preventDefault();
    if (droppedItems(transfer).length > 0) {
      const sources = await droppedSources(transfer).catch(() => null);
      await (sources ? use(sources, under) : onFailure(under));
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

  addEventListener("drop", onDrop);
  addEventListener("dragenter", onDrag);
  addEventListener("dragover", onDrag);
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) {
      document.body.classList.remove("is-dragging");
    }
  });
  dropChooser.addEventListener("change", () => use(chosenSources(dropChooser), under));
  dropChooser.addEventListener("cancel", () => use([], under));
}

/** Tells the user if the browser may have left out files. @param {Source[]} sources */
export function tellOfUnlisted(sources) {
  if (sources.some((source) => source.mayLackFiles)) {
    tell("note", "If you drop a folder together with other items, this browser hides some of its files, such as shortcuts. Drop only one folder to get every file.");
  }
}
