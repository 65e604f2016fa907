// Shows messages, buttons and reports. Text from a file is always set as text. Only the HTML report is set as markup.
/* global enlivenReport */
/* exported element, counted, showWork, showProgress, endWork, tell, clearMessages, showActions, showDocument, addSaveButtons, addObjectButtons, clearResult */
"use strict";

const LINES_SHOWN = 200;

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {number} number @param {string} noun */
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** @param {string} tag @param {(string | Node)[]} children */
function create(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** Splits a text into plain pieces and code. The code is what stands in backticks. @param {string} text */
function prose(text) {
  const pieces = text.split("`");
  return pieces.length % 2 === 0 ? [text] : pieces.map((piece, index) => (index % 2 ? create("code", piece) : piece));
}

/** @param {string[]} lines */
function listOf(lines) {
  const more = lines.length > LINES_SHOWN ? [`and ${(lines.length - LINES_SHOWN).toLocaleString("en")} more`] : [];
  return create("ul", ...[...lines.slice(0, LINES_SHOWN), ...more].map((line) => create("li", ...prose(line))));
}

/** @param {string} label */
function showWork(label) {
  element("work-label").textContent = label;
  element("progress").removeAttribute("value");
  element("work").hidden = false;
}

/** @param {number} done @param {number} known */
function showProgress(done, known) {
  element("progress").setAttribute("value", String(Math.min(1, done / Math.max(known, 1))));
}

function endWork() {
  element("work").hidden = true;
}

function clearMessages() {
  element("message").replaceChildren();
  element("message").classList.remove("floating");
}

/**
 * Adds a message. If the reader has scrolled down, the message floats, so that the reader keeps their place.
 * @param {"self-contained" | "note" | "warning" | "error"} tone
 * @param {string} headline
 * @param {{lines?: string[], changes?: string[]}} more
 */
function tell(tone, headline, { lines = [], changes = [] } = {}) {
  const box = create("div", create("p", ...prose(headline)));
  box.className = `message ${tone}`;
  if (lines.length > 0) {
    box.append(listOf(lines));
  }
  if (changes.length > 0) {
    box.append(create("details", create("summary", counted(changes.length, "change")), listOf(changes)));
  }
  const area = element("message");
  if (area.childElementCount === 0 && area.getBoundingClientRect().top < 0) {
    const closing = button("", clearMessages);
    closing.setAttribute("aria-label", "Close the message");
    area.append(closing);
    area.classList.add("floating");
  }
  area.append(box);
  if (!area.classList.contains("floating")) {
    box.scrollIntoView({ block: "nearest" });
  }
}

/** @param {string} label @param {() => unknown} action */
function button(label, action) {
  const made = create("button", label);
  made.setAttribute("type", "button");
  made.addEventListener("click", action);
  return made;
}

/**
 * Shows a button for each action. The first action is the one that is most likely wanted.
 * @param {[string, () => unknown][]} actions
 * @param {string[]} missing The files that can be dropped to complete a container.
 * @param {boolean} offersRepair
 */
function showActions(actions, missing = [], offersRepair = false) {
  element("buttons").replaceChildren(...actions.map(([label, action]) => button(label, action)));
  element("mending").hidden = !offersRepair;
  element("missing").hidden = missing.length === 0;
  element("missing-count").textContent = counted(missing.length, "file");
  element("missing-list").replaceChildren(listOf(missing));
  element("actions").hidden = false;
}

/**
 * Shows an HTML report, with the actions below its verdict.
 * @param {string} html
 * @param {(report: HTMLElement) => void} prepare
 */
function showDocument(html, prepare = () => {}) {
  const report = new DOMParser().parseFromString(html, "text/html");
  report.querySelector("script")?.remove();
  prepare(report.body);
  const result = element("result");
  const actions = element("actions");
  result.replaceChildren(...report.body.children);
  result.querySelector(".figures")?.after(actions);
  enlivenReport(result);
  document.title = report.title;
  document.body.classList.add("has-result");
  const heading = /** @type {HTMLElement} */ (result.querySelector("h1"));
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** @param {HTMLElement} report @param {(name: string, path: string) => unknown} save */
function addSaveButtons(report, save) {
  report.querySelector("#parts thead tr")?.append(create("td"));
  for (const row of report.querySelectorAll("tr[data-part]")) {
    const path = row.firstElementChild?.textContent ?? "";
    const saving = button("Save", () => save(row.getAttribute("data-part") ?? "", path));
    saving.setAttribute("aria-label", `Save ${path}`);
    const cell = create("td", saving);
    cell.dataset.value = "";
    cell.className = "save";
    row.append(cell);
  }
}

/** @param {HTMLElement} report @param {(object: string, name: string) => unknown} save */
function addObjectButtons(report, save) {
  for (const item of report.querySelectorAll("li[data-object]")) {
    const name = item.querySelector(".name");
    if (name) {
      const saving = button("Save files", () => save(item.getAttribute("data-object") ?? "", name.textContent ?? ""));
      saving.setAttribute("aria-label", `Save the files of ${name.textContent}`);
      const holder = create("span", saving);
      holder.className = "save";
      name.before(holder);
    }
  }
}

/** Removes the report, so that nobody takes it for the report on the next file. */
function clearResult() {
  clearMessages();
  const actions = element("actions");
  actions.hidden = true;
  element("result").replaceChildren(actions);
  document.title = "amlx";
  document.body.classList.remove("has-result");
}
