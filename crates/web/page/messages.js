// The messages and the progress bar, which float at the bottom of the window.

import { button, counted, create, element, listOf, prose } from "./dom.js";

/** @param {string} label */
export function showWork(label) {
  element("work-label").textContent = label;
  element("progress").removeAttribute("value");
  element("work").hidden = false;
}

/** @param {number} done @param {number} known */
export function showProgress(done, known) {
  element("progress").setAttribute("value", String(Math.min(1, done / Math.max(known, 1))));
}

export function endWork() {
  element("work").hidden = true;
}

export function clearMessages() {
  element("message").replaceChildren();
}

/**
 * Adds a message. Each of its `folded` lists has a heading.
 * @param {"self-contained" | "note" | "warning" | "error"} tone
 * @param {string} headline
 * @param {{lines?: string[], folded?: [string, string[]][]}} more
 */
export function tell(tone, headline, { lines = [], folded = [] } = {}) {
  const box = create("div", { class: `message ${tone}` }, create("p", {}, ...prose(headline)), lines.length > 0 && listOf(lines));
  for (const [heading, items] of folded.filter(([, items]) => items.length > 0)) {
    box.append(create("details", {}, create("summary", {}, heading), listOf(items)));
  }
  box.append(button("", () => box.remove(), { class: "close", "aria-label": "Close the message" }));
  element("message").append(box);
  box.scrollIntoView({ block: "nearest" });
}

/** Tells what a file that was made holds and lacks. @param {string} headline @param {Saved} saved */
export function tellOutcome(headline, { verdict, problems, notes, changes = [], account = [] }) {
  const isWhole = problems.length === 0 && (!verdict || verdict === "self-contained");
  tell(isWhole ? "self-contained" : "warning", headline, {
    lines: [...problems, ...notes],
    folded: [...account, [counted(changes.length, "change"), changes]],
  });
}
