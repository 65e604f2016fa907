// Draws a scene with three.js. This is a script of its own, which scene.js loads on demand.

import {
  Box3, Box3Helper, Color, DirectionalLight, HemisphereLight, Mesh, MeshBasicMaterial, MeshStandardMaterial, OctahedronGeometry,
  PerspectiveCamera, Raycaster, RepeatWrapping, Scene, Texture, Vector2, Vector3, WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

/** @typedef {import("three").Object3D} Object3D */

const SELECTED = new Color("#1f7bff");
const LACKING = new Color("#e5332a");
/** A pointer that moves further than this many pixels turns the view, and selects nothing. */
const CLICK_DISTANCE = 4;
/** How much of the view a fitted object takes. */
const FILLED_SHARE = 0.92;
const KEY_ANGLE = Math.PI / 24;

/** three.js would fetch each texture from a URL, which the security policy forbids. @param {import("three/addons/loaders/GLTFLoader.js").GLTFParser} parser */
function texturesFromBytes(parser) {
  /** @param {number} index */
  async function loadTexture(index) {
    const bytes = await parser.getDependency("bufferView", parser.json.images[parser.json.textures[index].source].bufferView);
    const picture = await createImageBitmap(new Blob([bytes]), { premultiplyAlpha: "none" }).catch(() => new ImageData(1, 1));
    return Object.assign(new Texture(picture), { flipY: false, wrapS: RepeatWrapping, wrapT: RepeatWrapping, anisotropy: 8, needsUpdate: true });
  }
  return { name: "amlx_textures", loadTexture };
}

/** @param {WebGL2RenderingContext} context @param {ArrayBuffer} glb @param {SceneAnswer["notDrawn"]} notDrawn @param {(place: string) => void} onPick */
async function openCanvas(context, glb, notDrawn, onPick) {
  const { scene: plant } = await new GLTFLoader().register(texturesFromBytes).parseAsync(glb, "");
  return new Canvas(context, plant, notDrawn, onPick);
}

export class Canvas {
  #renderer;
  #controls;
  #plant;
  #camera = new PerspectiveCamera(30);
  #scene = new Scene();
  /** @type {Map<string, Object3D>} */
  #nodes = new Map();
  #outline = new Box3Helper(new Box3(), SELECTED);
  /** The own material of each mesh that is tinted. @type {Map<Mesh, MeshStandardMaterial>} */
  #tinted = new Map();
  #resizing;
  #isDrawDue = false;

  /** @param {WebGL2RenderingContext} context @param {Object3D} plant @param {SceneAnswer["notDrawn"]} notDrawn @param {(place: string) => void} onPick */
  constructor(context, plant, notDrawn, onPick) {
    const surface = /** @type {HTMLCanvasElement} */ (context.canvas);
    this.#plant = plant;
    this.#renderer = new WebGLRenderer({ canvas: surface, context });
    this.#renderer.setClearAlpha(0);
    this.#renderer.setPixelRatio(devicePixelRatio);
    const sun = new DirectionalLight("#fff", 1.9);
    sun.position.set(-0.5, 0.8, 1);
    this.#camera.add(sun, sun.target);
    this.#scene.add(plant, this.#camera, this.#outline, new HemisphereLight("#fff", "#555", 1.2));
    plant.traverse((node) => node.userData.place && this.#nodes.set(node.userData.place, node));
    this.#addMarkers(notDrawn);
    // Nothing in the plant moves, so its matrices are computed once.
    plant.updateMatrixWorld();
    plant.traverse((node) => (node.matrixAutoUpdate = false));

    this.#camera.position.set(1, 0.85, 1.5);
    this.#controls = new OrbitControls(this.#camera, surface);
    this.#controls.zoomToCursor = true;
    this.#controls.addEventListener("change", () => this.#drawSoon());
    this.#listenToClicks(surface, onPick);
    surface.addEventListener("keydown", (event) => this.#onKey(event));
    this.#resizing = new ResizeObserver(() => this.#resize());
    this.#resizing.observe(surface);
    this.#resize();
    this.fit();
  }

  /** Puts a red marker where an object lacks its geometry. @param {SceneAnswer["notDrawn"]} notDrawn */
  #addMarkers(notDrawn) {
    const shape = new OctahedronGeometry(new Box3().setFromObject(this.#plant).getSize(new Vector3()).length() / 60);
    const material = new MeshBasicMaterial({ color: LACKING, depthTest: false, transparent: true, opacity: 0.85 });
    const unsupported = new Set(notDrawn.filter(({ cause }) => cause === "unsupported").map(({ place }) => place));
    const faulty = new Set(notDrawn.filter(({ cause }) => cause !== "unsupported").map(({ place }) => place));
    for (const [place, node] of this.#nodes) {
      if (faulty.has(place) || (unsupported.has(place) && !node.getObjectByProperty("isMesh", true))) {
        node.add(new Mesh(shape, material));
      }
    }
  }

  /** Outlines an object, and tints it unless it is all that there is. @param {string} place */
  select(place) {
    for (const [mesh, own] of this.#tinted) {
      /** @type {MeshStandardMaterial} */ (mesh.material).dispose();
      mesh.material = own;
    }
    this.#tinted.clear();
    const node = this.#nodes.get(place);
    const box = node ? new Box3().setFromObject(node) : new Box3();
    this.#outline.box = box;
    this.#outline.visible = !box.isEmpty() && !box.equals(new Box3().setFromObject(this.#plant));
    /** @type {Map<MeshStandardMaterial, MeshStandardMaterial>} */
    const tints = new Map();
    node?.traverse((mesh) => {
      if (this.#outline.visible && mesh instanceof Mesh && mesh.material instanceof MeshStandardMaterial) {
        const own = mesh.material;
        tints.set(own, tints.get(own) ?? Object.assign(own.clone(), { emissive: SELECTED, emissiveIntensity: 0.04 }));
        this.#tinted.set(mesh, own);
        mesh.material = tints.get(own);
      }
    });
    this.#drawSoon();
  }

  /** Moves the camera so that an object, or else the whole plant, fills the view. @param {string} [place] */
  fit(place) {
    const box = new Box3().setFromObject(this.#nodes.get(place ?? "") ?? this.#plant);
    if (box.isEmpty()) {
      return;
    }
    const center = box.getCenter(new Vector3());
    const direction = this.#camera.position.clone().sub(this.#controls.target).normalize();
    const toCamera = this.#camera.quaternion.clone().invert();
    const slope = Math.tan((this.#camera.fov * Math.PI) / 360) * FILLED_SHARE;
    // Each corner of the box needs a certain distance to be in view.
    const distances = Array.from({ length: 8 }, (_, corner) => {
      const [x, y, z] = [1, 2, 4].map((bit, axis) => (corner & bit ? box.max : box.min).getComponent(axis));
      const seen = new Vector3(x, y, z).sub(center).applyQuaternion(toCamera);
      return seen.z + Math.max(Math.abs(seen.x) / this.#camera.aspect, Math.abs(seen.y)) / slope;
    });
    this.#controls.target.copy(center);
    this.#camera.position.copy(center).addScaledVector(direction, Math.max(...distances) || 1);
    this.#controls.update();
    this.#drawSoon();
  }

  dispose() {
    this.#resizing.disconnect();
    this.#controls.dispose();
    this.#isDrawDue = true;
    this.#renderer.dispose();
    // A browser keeps only a few contexts, and the memory of each until it is given up.
    this.#renderer.forceContextLoss();
  }

  /** @param {HTMLCanvasElement} surface @param {(place: string) => void} onPick */
  #listenToClicks(surface, onPick) {
    const start = new Vector2();
    surface.addEventListener("pointerdown", (event) => start.set(event.offsetX, event.offsetY));
    surface.addEventListener("click", ({ offsetX, offsetY }) => {
      if (start.distanceTo(new Vector2(offsetX, offsetY)) > CLICK_DISTANCE) {
        return;
      }
      const ray = new Raycaster();
      ray.setFromCamera(new Vector2((2 * offsetX) / surface.clientWidth - 1, 1 - (2 * offsetY) / surface.clientHeight), this.#camera);
      const hits = ray.intersectObject(this.#plant).map((hit) => /** @type {Mesh<any, MeshStandardMaterial>} */ (hit.object));
      // A marker shows through all else. What stands behind glass is meant more often than the glass.
      /** @type {Object3D | null | undefined} */
      let node = hits.find((mesh) => !mesh.material.depthTest) ?? hits.find((mesh) => mesh.material.opacity > 0.5) ?? hits[0];
      while (node && !node.userData.place) {
        node = node.parent;
      }
      if (node) {
        onPick(node.userData.place);
      }
    });
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const controls = this.#controls;
    const move = {
      ArrowLeft: () => controls.rotateLeft(-KEY_ANGLE),
      ArrowRight: () => controls.rotateLeft(KEY_ANGLE),
      ArrowUp: () => controls.rotateUp(-KEY_ANGLE),
      ArrowDown: () => controls.rotateUp(KEY_ANGLE),
      "+": () => controls.dollyIn(0.8),
      "-": () => controls.dollyOut(0.8),
    }[event.key];
    if (move && !event.ctrlKey) {
      event.preventDefault();
      move();
    }
  }

  #resize() {
    const { clientWidth, clientHeight } = this.#renderer.domElement;
    if (clientWidth > 0 && clientHeight > 0) {
      this.#renderer.setSize(clientWidth, clientHeight, false);
      this.#camera.aspect = clientWidth / clientHeight;
      this.#drawSoon();
    }
  }

  #drawSoon() {
    if (this.#isDrawDue) {
      return;
    }
    this.#isDrawDue = true;
    requestAnimationFrame(() => {
      this.#isDrawDue = false;
      const distance = this.#camera.position.distanceTo(this.#controls.target);
      Object.assign(this.#camera, { near: distance / 100, far: distance * 1000 }).updateProjectionMatrix();
      this.#renderer.render(this.#scene, this.#camera);
    });
  }
}

const exported = { openCanvas };
window.amlxCanvas = exported;

/** @typedef {typeof exported} Exported */
