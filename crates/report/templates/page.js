// Searching, sorting and printing for the HTML report. The page uses this script too.
"use strict";

/**
 * Lets the reader search and sort the table of parts. Only the rows in view are in the document.
 * @param {HTMLElement} section
 */
function enlivenParts(section) {
  const table = /** @type {HTMLTableElement} */ (section.querySelector("table"));
  const search = /** @type {HTMLInputElement} */ (section.querySelector("input"));
  const status = /** @type {HTMLElement} */ (section.querySelector("[role=status]"));
  const showMore = /** @type {HTMLElement} */ (section.querySelector(".show-more"));
  const headings = [...table.querySelectorAll("th")];
  const body = table.tBodies[0];
  const rows = [...body.rows].map((element) => {
    const cells = [...element.cells].map((cell) => cell.dataset.value ?? cell.textContent ?? "");
    const words = [...element.cells].filter((cell) => !("value" in cell.dataset)).map((cell) => cell.textContent);
    return { element, cells, text: words.join(" ").toLowerCase() };
  });
  const firstRows = Number(table.dataset.rowsShown);
  let limit = firstRows;

  function render() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter((row) => words.every((word) => row.text.includes(word)));
    const shown = document.createDocumentFragment();
    for (const { element } of found.slice(0, limit)) {
      element.hidden = false;
      shown.append(element);
    }
    const shownCount = shown.childElementCount.toLocaleString("en");
    const foundCount = found.length.toLocaleString("en");
    body.replaceChildren(shown);
    showMore.hidden = found.length <= limit;
    status.textContent = found.length === 0 ? "No part matches." : `Showing ${shownCount} of ${foundCount}.`;
  }

  /** @param {number} column */
  function sortBy(column) {
    const isDescending = headings[column].getAttribute("aria-sort") === "ascending";
    const { compare } = new Intl.Collator("en", { numeric: true });
    rows.sort((a, b) => compare(a.cells[column], b.cells[column]) * (isDescending ? -1 : 1));
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", isDescending ? "descending" : "ascending");
    render();
  }

  headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
  search.addEventListener("input", () => {
    limit = firstRows;
    render();
  });
  showMore.addEventListener("click", () => {
    limit *= 5;
    render();
  });
  section.querySelector(".toolbar")?.removeAttribute("hidden");
  render();
}

/**
 * Lets the reader search the tree. A match is shown with its ancestors, and its descendants stay folded as before.
 * @param {HTMLElement} section
 */
function enlivenObjects(section) {
  const search = /** @type {HTMLInputElement} */ (section.querySelector("input"));
  const status = /** @type {HTMLElement} */ (section.querySelector("[role=status]"));
  const rows = [...section.querySelectorAll("li")].map((item) => {
    const details = item.firstElementChild instanceof HTMLDetailsElement ? item.firstElementChild : null;
    const labels = [...(item.querySelector(".object")?.querySelectorAll(".name, .file") ?? [])];
    const text = labels.map((span) => span.textContent).join(" ").toLowerCase();
    return { item, details, text, wasOpen: details?.open ?? false, parent: item.parentElement?.closest("li") };
  });

  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/[\s/]+/).filter(Boolean);
    const withinMatch = new Set();
    const aboveMatch = new Set();
    const paths = new Map();
    let found = 0;
    for (const { item, text, parent } of rows) {
      // Words may also match the names above an object, as in "cell robot", as long as the last word matches the object itself.
      paths.set(item, `${paths.get(parent) ?? ""} ${item.querySelector(".name")?.textContent?.toLowerCase()}`);
      const matches = words.every((word) => text.includes(word) || paths.get(item).includes(word)) && text.includes(words.at(-1) ?? "");
      found += Number(matches);
      if (matches || withinMatch.has(parent)) {
        withinMatch.add(item);
      }
      for (let up = parent; matches && up && !aboveMatch.has(up); up = up.parentElement?.closest("li")) {
        aboveMatch.add(up);
      }
    }
    for (const { item, details, wasOpen } of rows) {
      item.hidden = !withinMatch.has(item) && !aboveMatch.has(item);
      details?.toggleAttribute("open", words.length === 0 ? wasOpen : aboveMatch.has(item));
    }
    status.textContent = words.length === 0 ? "" : `${found.toLocaleString("en")} of ${rows.length.toLocaleString("en")} objects match.`;
  });
  section.querySelector(".toolbar")?.removeAttribute("hidden");
}

/** On paper nothing can be opened, so every rule is printed open. */
function openRulesWhilePrinting() {
  window.addEventListener("beforeprint", () => {
    const closed = document.querySelectorAll("details.rule:not([open])");
    closed.forEach((rule) => rule.setAttribute("open", ""));
    window.addEventListener("afterprint", () => closed.forEach((rule) => rule.removeAttribute("open")), { once: true });
  });
}

/**
 * Makes a report interactive. The page calls this too, for each report that it shows.
 * @param {ParentNode} report
 */
function enlivenReport(report) {
  report.querySelectorAll("section#parts").forEach((section) => enlivenParts(/** @type {HTMLElement} */ (section)));
  report.querySelectorAll("section#objects").forEach((section) => enlivenObjects(/** @type {HTMLElement} */ (section)));
}

enlivenReport(document);
openRulesWhilePrinting();
