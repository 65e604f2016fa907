// The searchable tree of objects. Only the rows in view are in the document, so the number of objects does not matter.

import { counted, create, grouped } from "./dom.js";

const ROW_HEIGHT = 26;
const INDENT = 16;
const ROWS_BEYOND_VIEW = 10;
/** At first, levels are opened as long as no more rows than this show. */
const ROWS_AT_FIRST = 40;
const ICONS = { hierarchy: "▤", element: "■", library: "▥", class: "◇" };

/** @typedef {{tone: string, text: string}} Mark */

export class Tree {
  #outline;
  #onSelect;
  /** For each row, its parent or -1, and the first row that is not below it. */
  #parents;
  #ends;
  #isOpen;
  /** Which rows the search lets through, or null without a search. @type {Uint8Array | null} */
  #passes = null;
  /** The text that is searched, for each row. @type {string[] | null} */
  #texts = null;
  /** The rows that can be scrolled to, in order. @type {number[]} */
  #visible = [];
  /** @type {Map<number, Mark>} */
  #marks = new Map();
  /** For each row, the tone of the worst mark below it. @type {Map<number, string>} */
  #tonesBelow = new Map();
  #selected = -1;
  #rows = create("div", { role: "none" });
  #list = create("div", { id: "tree", role: "tree", "aria-label": "Objects", tabindex: "0" }, this.#rows);
  #search = create("input", { type: "search", "aria-label": "Search the objects", placeholder: "Search by name, class or ID" });
  #status = create("p", { class: "hint", role: "status" });
  element = create("div", { class: "tree-pane" }, this.#search, this.#list, this.#status);

  /** @param {Outline} outline @param {(row: number) => void} onSelect */
  constructor(outline, onSelect) {
    const count = outline.names.length;
    this.#outline = outline;
    this.#onSelect = onSelect;
    this.#parents = new Int32Array(count);
    this.#ends = new Int32Array(count);
    this.#isOpen = new Uint8Array(count);
    /** @type {number[]} */
    const lastAtDepth = [];
    outline.depths.forEach((depth, row) => {
      this.#parents[row] = depth === 0 ? -1 : lastAtDepth[depth - 1];
      lastAtDepth[depth] = row;
    });
    for (let row = count - 1; row >= 0; row--) {
      this.#ends[row] ||= row + 1;
      if (this.#parents[row] >= 0) {
        this.#ends[this.#parents[row]] ||= this.#ends[row];
      }
    }
    this.#list.addEventListener("scroll", () => this.#draw());
    this.#list.addEventListener("click", (event) => this.#onClick(event));
    this.#list.addEventListener("keydown", (event) => this.#onKey(event));
    this.#search.addEventListener("input", () => this.#filter());
    this.#search.addEventListener("keydown", (event) => ["ArrowDown", "Enter"].includes(event.key) && this.#goToFirstMatch(event));
    new ResizeObserver(() => this.#draw()).observe(this.#list);
    this.#filter();
  }

  /** Marks a row, unless it has a mark already. @param {number} row @param {Mark} mark */
  mark(row, mark) {
    if (!this.#marks.has(row)) {
      this.#marks.set(row, mark);
    }
    for (let above = this.#parents[row]; above >= 0 && mark.tone !== "plain"; above = this.#parents[above]) {
      if (this.#tonesBelow.get(above) === mark.tone || this.#tonesBelow.get(above) === "error") {
        break;
      }
      this.#tonesBelow.set(above, mark.tone);
    }
  }

  refresh() {
    this.#draw();
  }

  focus() {
    this.#list.focus();
  }

  /** Selects a row, and brings it into view. @param {number} row */
  select(row) {
    if (this.#passes?.[row] === 0) {
      this.#search.value = "";
      this.#filter();
    }
    this.#selected = row;
    if (this.#openAbove(row)) {
      this.#layOut();
    }
    const top = this.#visible.indexOf(row) * ROW_HEIGHT;
    this.#list.scrollTop = Math.min(top, Math.max(this.#list.scrollTop, top + ROW_HEIGHT - (this.#list.clientHeight || Infinity)));
    this.#draw();
    this.#onSelect(row);
  }

  /** Returns whether any row was closed. @param {number} row */
  #openAbove(row) {
    let wasClosed = false;
    for (let above = this.#parents[row]; above >= 0; above = this.#parents[above]) {
      wasClosed ||= !this.#isOpen[above];
      this.#isOpen[above] = 1;
    }
    return wasClosed;
  }

  /** Opens the first levels of the hierarchies. Libraries are opened only if there are no elements. */
  #openFirstLevels() {
    const { depths, kinds } = this.#outline;
    const inHierarchies = kinds.includes("library") ? kinds.indexOf("library") : kinds.length;
    const end = kinds.slice(0, inHierarchies).includes("element") ? inHierarchies : kinds.length;
    const isWanted = end === inHierarchies ? () => true : (/** @type {number} */ row) => this.#holdsElements(row);
    let shown = depths.filter((depth) => depth === 0).length;
    let level = depths.flatMap((depth, row) => (depth === 0 && row < end && isWanted(row) ? [row] : []));
    this.#isOpen.fill(0);
    for (let isTop = true; level.length > 0; isTop = false) {
      const below = level.flatMap((row) => this.#childrenOf(row));
      shown += below.length;
      if (shown > ROWS_AT_FIRST && !(isTop && level.length === 1)) {
        return;
      }
      level.forEach((row) => (this.#isOpen[row] = 1));
      level = below;
    }
  }

  /** In a device container, the library with the device has elements, and those of the standard have none. @param {number} row */
  #holdsElements(row) {
    const { kinds } = this.#outline;
    return !kinds.includes("element") || kinds.slice(row, this.#ends[row]).includes("element");
  }

  /** @param {number} row */
  #childrenOf(row) {
    const children = [];
    for (let child = row + 1; child < this.#ends[row]; child = this.#ends[child]) {
      children.push(child);
    }
    return children;
  }

  /** Applies the search. The last word has to be in the object itself. Other words may be in an object above, as in "cell robot". */
  #filter() {
    const { names, ids, classes, kinds } = this.#outline;
    const words = this.#search.value.toLowerCase().split(/[\s/]+/).filter(Boolean).slice(-30);
    if (words.length === 0) {
      this.#passes = null;
      this.#openFirstLevels();
      const countOf = (/** @type {string} */ kind) => kinds.filter((other) => other === kind).length;
      this.#status.textContent = `${counted(countOf("element"), "element")}, ${grouped(countOf("class"))} ${countOf("class") === 1 ? "class" : "classes"}`;
    } else {
      // A short word would be in most IDs by chance.
      const searchesIds = (/** @type {string} */ word) => word.length >= 8;
      const texts = (this.#texts ??= names.map((name, row) => `${name} ${classes[row]}`.toLowerCase()));
      const has = (/** @type {number} */ row, /** @type {string} */ word) =>
        texts[row].includes(word) || (searchesIds(word) ? ids[row].toLowerCase().includes(word) : ids[row].toLowerCase() === word);
      const passes = new Uint8Array(names.length);
      const wordsSeen = new Int32Array(names.length);
      let matches = 0;
      this.#isOpen.fill(0);
      for (let row = 0, filledUpTo = 0; row < names.length; row++) {
        const own = words.reduce((bits, word, index) => (has(row, word) ? bits | (1 << index) : bits), 0);
        wordsSeen[row] = own | (wordsSeen[this.#parents[row]] ?? 0);
        if (wordsSeen[row] === (1 << words.length) - 1 && own >> (words.length - 1)) {
          matches += 1;
          passes.fill(1, Math.max(row, filledUpTo), this.#ends[row]);
          passes[row] = 2;
          filledUpTo = Math.max(filledUpTo, this.#ends[row]);
          for (let above = this.#parents[row]; above >= 0 && !this.#isOpen[above]; above = this.#parents[above]) {
            this.#isOpen[above] = 1;
            passes[above] ||= 1;
          }
        }
      }
      this.#passes = passes;
      this.#status.textContent = `${grouped(matches)} of ${counted(names.length, "object")} ${matches === 1 ? "matches" : "match"}`;
    }
    this.#list.scrollTop = 0;
    this.#layOut();
  }

  /** @param {KeyboardEvent} event */
  #goToFirstMatch(event) {
    const row = this.#passes ? this.#passes.indexOf(2) : this.#visible[0];
    if (row >= 0) {
      event.preventDefault();
      this.select(row);
      this.focus();
    }
  }

  #layOut() {
    this.#visible = [];
    for (let row = 0; row < this.#ends.length; ) {
      const isShown = this.#passes?.[row] !== 0;
      if (isShown) {
        this.#visible.push(row);
      }
      row = isShown && this.#isOpen[row] ? row + 1 : this.#ends[row];
    }
    this.#rows.style.height = `${this.#visible.length * ROW_HEIGHT}px`;
    this.#list.setAttribute("role", this.#visible.length > 0 ? "tree" : "group");
    this.#draw();
  }

  #draw() {
    const first = Math.max(0, Math.floor(this.#list.scrollTop / ROW_HEIGHT) - ROWS_BEYOND_VIEW);
    const rows = this.#visible.slice(first, first + Math.ceil(this.#list.clientHeight / ROW_HEIGHT) + 2 * ROWS_BEYOND_VIEW);
    this.#rows.style.paddingTop = `${first * ROW_HEIGHT}px`;
    this.#rows.replaceChildren(...rows.map((row) => this.#itemOf(row)));
    if (rows.includes(this.#selected)) {
      this.#list.setAttribute("aria-activedescendant", `row-${this.#selected}`);
    } else {
      this.#list.removeAttribute("aria-activedescendant");
    }
  }

  /** @param {number} row */
  #itemOf(row) {
    const { names, kinds, depths, classes } = this.#outline;
    const hasChildren = this.#ends[row] > row + 1;
    const toneBelow = !this.#isOpen[row] && this.#tonesBelow.get(row);
    const mark = this.#marks.get(row) ?? (toneBelow ? { tone: toneBelow, text: `${toneBelow} inside` } : null);
    const item = create(
      "div",
      { role: "treeitem", id: `row-${row}`, "aria-level": String(depths[row] + 1), "aria-selected": String(row === this.#selected), title: names[row] },
      create("span", { class: "twist", "aria-hidden": "true" }, hasChildren && (this.#isOpen[row] ? "▾" : "▸")),
      create("span", { class: `icon of-${kinds[row]}`, "aria-hidden": "true" }, ICONS[kinds[row]]),
      create("span", { class: this.#passes?.[row] === 2 ? "name match" : "name" }, names[row] || "(no name)"),
      create("span", { class: "of-class" }, kinds[row] === "element" && classes[row]),
      mark && create("span", { class: `pill ${mark.tone}` }, mark.text),
    );
    item.style.paddingLeft = `${Math.min(depths[row], 14) * INDENT}px`;
    if (hasChildren) {
      item.setAttribute("aria-expanded", String(this.#isOpen[row] === 1));
    }
    return item;
  }

  /** @param {number} row */
  #toggle(row) {
    this.#isOpen[row] ^= 1;
    this.#layOut();
  }

  /** @param {MouseEvent} event */
  #onClick(event) {
    const target = /** @type {Element} */ (event.target);
    const item = target.closest("[role=treeitem]");
    if (!item) {
      return;
    }
    const row = Number(item.id.slice("row-".length));
    if (target.matches(".twist") || event.detail === 2) {
      this.#toggle(row);
    } else {
      this.select(row);
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const row = this.#selected;
    const position = this.#visible.indexOf(row);
    const page = Math.floor(this.#list.clientHeight / ROW_HEIGHT);
    const hasChildren = position >= 0 && this.#ends[row] > row + 1;
    const isOpen = hasChildren && this.#isOpen[row] === 1;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity, ArrowRight: isOpen ? 1 : 0 }[event.key];
    if (hasChildren && ["Enter", " ", isOpen ? "ArrowLeft" : "ArrowRight"].includes(event.key)) {
      this.#toggle(row);
    } else if (event.key === "ArrowLeft" && this.#parents[row] >= 0) {
      this.select(this.#parents[row]);
    } else if (step && this.#visible.length > 0) {
      this.select(this.#visible[Math.max(0, Math.min(this.#visible.length - 1, position + step))]);
    } else {
      return;
    }
    event.preventDefault();
  }
}
