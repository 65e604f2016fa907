// The tab of the plant. It keeps the tree, the 3D view and the details of an object in step.

import { detailsOf } from "./details.js";
import { button, create, hint } from "./dom.js";
import { Cancelled, messageOf } from "./engine.js";
import { findingItem } from "./findings.js";
import { ScenePane } from "./scene.js";
import { Tree } from "./tree.js";

/** A finding links to at most so many of its objects. */
const MOST_LINKS = 5;

/** @param {Opened} opened @param {import("./correcting.js").Corrector | null} corrector */
export function plantTab(opened, corrector) {
  const content = create("div", { id: "plant" }, hint("Reading the objects…"));
  const ready = opened.engine.ask({ task: "outline" }).then(
    (outline) => ({ outline, tree: layOut(opened, corrector, outline, content) }),
    (error) => {
      content.replaceChildren(error instanceof Cancelled ? "" : hint(`The objects cannot be shown: ${messageOf(error)}.`));
      return null;
    },
  );

  /** Returns an element that gets a button for each object of a finding. @param {number} index @param {() => void} turnToPlant */
  function linksToObjectsOf(index, turnToPlant) {
    const links = create("span", { class: "to-objects" });
    ready.then((plant) => {
      for (const row of plant?.outline.rowsOfFindings[index].slice(0, MOST_LINKS) ?? []) {
        const show = () => {
          turnToPlant();
          plant?.tree.select(row);
          plant?.tree.focus();
        };
        links.append(button(`Show ${plant?.outline.names[row]}`, show, { class: "link" }));
      }
    });
    return links;
  }

  return { content, linksToObjectsOf };
}

/** @param {Opened} opened @param {import("./correcting.js").Corrector | null} corrector @param {Outline} outline @param {HTMLElement} content */
function layOut(opened, corrector, outline, content) {
  const { findings, meshes } = opened.checked;
  const details = create("div", { id: "details", tabindex: "0", role: "region", "aria-label": "The chosen object" });
  const tree = new Tree(outline, showObject);
  let shownRow = -1;

  /** @type {Map<number, Finding[]>} */
  const findingsOfRow = new Map();
  outline.rowsOfFindings.forEach((rows, index) => {
    for (const row of new Set(rows)) {
      findingsOfRow.set(row, findingsOfRow.get(row) ?? []);
      // The source line of a finding is that of its first object.
      findingsOfRow.get(row)?.push(row === rows[0] ? findings[index] : { ...findings[index], place: null, excerpt: null });
    }
  });
  outline.states.forEach((state, row) => state === "lacks a file" && tree.mark(row, { tone: "error", text: state }));
  findingsOfRow.forEach(([{ severity }], row) => severity !== "note" && tree.mark(row, { tone: severity, text: severity }));
  outline.states.forEach((state, row) => state === "unknown class" && tree.mark(row, { tone: "plain", text: state }));

  /** Why each row is not drawn, once a scene is made. @type {Map<number, Set<string>>} */
  const notDrawn = new Map();
  const rowOfPlace = new Map(meshes > 0 ? outline.places.map((place, row) => [place, row]) : []);
  const scene =
    meshes > 0
      ? new ScenePane(opened.source, {
          onPick: (place) => rowOfPlace.has(place) && tree.select(rowOfPlace.get(place) ?? 0),
          onOmissions: markNotDrawn,
        })
      : null;

  /** @param {SceneAnswer["notDrawn"]} omissions */
  function markNotDrawn(omissions) {
    for (const { place, cause, reason } of omissions) {
      const row = rowOfPlace.get(place ?? "");
      if (row !== undefined) {
        notDrawn.set(row, (notDrawn.get(row) ?? new Set()).add(reason));
        tree.mark(row, cause === "unsupported" ? { tone: "plain", text: "not all drawn" } : { tone: "warning", text: "not drawn" });
      }
    }
    tree.refresh();
    if (notDrawn.has(shownRow)) {
      showObject(shownRow);
    }
  }

  /** @param {number} row */
  async function showObject(row) {
    shownRow = row;
    scene?.select(outline.places[row]);
    const object = { name: outline.names[row], kind: outline.kinds[row], id: outline.ids[row], place: outline.places[row], hasFiles: outline.haveFiles[row] };
    const shown = await opened.engine.ask({ task: "details", row }).then(
      (answer) =>
        detailsOf(opened, { ...answer, ...object }, {
          goTo: (other) => (tree.select(other), tree.focus()),
          showAlone: scene && (() => scene.load(object)),
          notDrawn: [...(notDrawn.get(row) ?? [])],
          findings: findingsOfRow.get(row) ?? [],
          renderFinding: (finding) => findingItem(finding, corrector, null),
        }),
      (error) => hint(`${object.name} cannot be shown: ${messageOf(error)}.`),
    );
    if (row === shownRow) {
      details.replaceChildren(shown);
      details.scrollTop = 0;
    }
  }

  if (outline.names.length === 0) {
    content.replaceChildren(hint("The documents have no hierarchy and no library."));
    return tree;
  }
  content.className = scene ? "with-scene" : "without-scene";
  content.replaceChildren(tree.element, scene?.element ?? "", details);
  tree.select(firstRowOf(outline));
  return tree;
}

/** Returns the row to show at first: the first element, or the class around it, which is the device of a device container. @param {Outline} outline */
function firstRowOf({ kinds }) {
  const element = kinds.indexOf("element");
  return Math.max(0, element > 0 && kinds[element - 1] === "class" ? element - 1 : element);
}
