// The pane with the 3D view. The scene and the code that draws it are loaded only when the user asks for them.

import { button, create, hint, listOf, row } from "./dom.js";
import { embedded, messageOf } from "./engine.js";
import { download, stemOf } from "./files.js";
import { work } from "./queue.js";
import { onLeaving } from "./screen.js";

/** Adds the script with three.js. The security policy knows its digest. */
async function loadCanvas() {
  if (!window.amlxCanvas) {
    document.head.append(create("script", {}, await embedded("canvas").text()));
  }
  return /** @type {NonNullable<typeof window.amlxCanvas>} */ (window.amlxCanvas);
}

export class ScenePane {
  #source;
  #listeners;
  /** @type {import("./canvas.js").Canvas | null} */
  #canvas = null;
  #selected = "";
  #stage = create("div", { class: "stage" });
  #tools = row();
  #account = create("div", { class: "account" });
  element = create("div", { id: "scene", role: "region", "aria-label": "3D view" }, this.#tools, this.#stage, this.#account);

  /**
   * @param {Source} source
   * @param {{onPick: (place: string) => void, onOmissions: (omissions: SceneAnswer["notDrawn"]) => void}} listeners
   */
  constructor(source, listeners) {
    this.#source = source;
    this.#listeners = listeners;
    this.#stage.append(button("Show in 3D", () => this.load(), { class: "primary" }));
    onLeaving(() => this.#canvas?.dispose());
  }

  /** @param {string} place */
  select(place) {
    this.#selected = place;
    this.#canvas?.select(place);
  }

  /** Shows the whole plant, or one object. @param {{name: string, place: string}} [object] */
  async load(object) {
    const scene = await work("Placing the geometry", "The geometry cannot be shown", { task: "scene", source: this.#source, object: object?.place });
    if (!scene) {
      return;
    }
    this.#canvas?.dispose();
    this.#canvas = null;
    this.#listeners.onOmissions(scene.notDrawn);
    const isEmpty = scene.triangles === 0;
    const problem = isEmpty ? `${object ? object.name : "The plant"} has no geometry that can be drawn.` : await this.#draw(scene);
    if (problem) {
      this.#stage.replaceChildren(hint(problem));
    }
    const canvas = /** @type {import("./canvas.js").Canvas | null} */ (this.#canvas);
    const tools = [
      canvas && button("Fit all", () => canvas.fit()),
      canvas && button("Fit the chosen", () => canvas.fit(this.#selected)),
      object && button("Show the whole plant", () => this.load()),
      !isEmpty && button("Save as .glb", () => download(scene.output, `${object?.name ?? stemOf(this.#source)}.glb`)),
    ];
    this.#tools.replaceChildren(...row(...tools).children);
    const reasons = scene.reasons.length > 0 && create("details", {}, create("summary", {}, "Not everything is drawn"), listOf(scene.reasons));
    const remark = scene.showsClasses && !object ? " Classes have no place in a plant, so they stand side by side." : "";
    this.#account.replaceChildren(create("div", {}, !isEmpty && hint(`${scene.summary}.${remark}`), reasons));
  }

  /** Returns why the scene cannot be drawn, or null. @param {SceneAnswer} scene */
  async #draw(scene) {
    const surface = create("canvas", { tabindex: "0", role: "img", "aria-label": "The plant in 3D. The arrow keys turn it, and plus and minus zoom." });
    const context = surface.getContext("webgl2", { antialias: true });
    if (!context) {
      return "This browser has WebGL turned off, so it cannot draw the scene. You can still save it.";
    }
    try {
      const { openCanvas } = await loadCanvas();
      this.#stage.replaceChildren(surface);
      this.#canvas = await openCanvas(context, await scene.output.arrayBuffer(), scene.notDrawn, this.#listeners.onPick);
      this.#canvas.select(this.#selected);
      if (document.activeElement === document.body) {
        surface.focus({ preventScroll: true });
      }
      return null;
    } catch (error) {
      return `The scene cannot be drawn: ${messageOf(error)}. You can still save it.`;
    }
  }
}
