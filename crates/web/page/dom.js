// Makes elements. Text from a file is always set as text.

const LINES_SHOWN = 200;

/** @typedef {string | Node | null | undefined | false} Child */

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {number} number */
export const grouped = (number) => number.toLocaleString("en");

/** @param {number} number @param {string} noun */
export const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;

/**
 * Makes an element. A child that is empty, null or false is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Record<string, string>} attributes @param {Child[]} children
 */
export function create(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, value);
  }
  for (const child of children) {
    if (child) {
      made.append(child);
    }
  }
  return made;
}

/** @param {string} label @param {() => unknown} action @param {Record<string, string>} attributes */
export function button(label, action, attributes = {}) {
  const made = create("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", action);
  return made;
}

/** @param {Child[]} children */
export const row = (...children) => create("div", { class: "row" }, ...children);

/** @param {Child[]} children */
export const hint = (...children) => create("p", { class: "hint" }, ...children);

/** @param {string} label @param {boolean} isChecked @param {(isChecked: boolean) => unknown} onChange */
export function checkbox(label, isChecked, onChange) {
  const box = create("input", { type: "checkbox" });
  box.checked = isChecked;
  box.addEventListener("change", () => onChange(box.checked));
  return create("label", {}, box, label);
}

/** Splits a text into plain pieces and code. The code is what stands in backticks. @param {string} text */
export function prose(text) {
  const pieces = text.split("`");
  return pieces.length % 2 === 0 ? [text] : pieces.map((piece, index) => (index % 2 ? create("code", {}, piece) : piece));
}

/**
 * Adds the first items to a list, and a button that adds more. Thousands of elements would take seconds.
 * @template Item
 * @param {HTMLElement} list @param {Item[]} items @param {(item: Item) => Node} render
 * @param {HTMLElement} outer The element that holds the list, or the list itself.
 */
export function growingList(list, items, render, outer = list) {
  let shown = 0;
  const more = button("", grow, { class: "link" });
  function grow() {
    const next = items.slice(shown, shown + Math.max(LINES_SHOWN, shown));
    list.append(...next.map(render));
    shown += next.length;
    more.textContent = `Show more (${grouped(items.length - shown)} left)`;
    more.hidden = shown === items.length;
  }
  grow();
  return create("div", {}, outer, !more.hidden && more);
}

/** @param {string[]} lines */
export const listOf = (lines) => growingList(create("ul"), lines, (line) => create("li", {}, ...prose(line)));

/** Turns an HTML report of the engine into elements. The engine has escaped all text in it. @param {string} html */
export function parseReport(html) {
  const report = new DOMParser().parseFromString(html, "text/html");
  /** @param {string} selector */
  return (selector) => /** @type {HTMLElement[]} */ ([...report.querySelectorAll(selector)]);
}
