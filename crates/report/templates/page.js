
"use strict";

/**
 * Searching and sorting the table of parts. Only the rows in view are in the document.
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
    const [some, all] = [shown.childElementCount, found.length].map((n) => n.toLocaleString("en"));
    body.replaceChildren(shown);
    showMore.hidden = found.length <= limit;
    status.textContent = found.length === 0 ? "No part matches." : `Showing ${some} of ${all}.`;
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

/** On paper nothing can be opened, so every rule is printed open. */
function openRulesWhilePrinting() {
  window.addEventListener("beforeprint", () => {
    const closed = document.querySelectorAll("details.rule:not([open])");
    closed.forEach((rule) => rule.setAttribute("open", ""));
    window.addEventListener("afterprint", () => closed.forEach((rule) => rule.removeAttribute("open")), { once: true });
  });
}

/**
 * amlx.html calls this too, for each report that it shows.
 * @param {ParentNode} report
 */
function enlivenReport(report) {
  report.querySelectorAll("section#parts").forEach((section) => enlivenParts(/** @type {HTMLElement} */ (section)));
}

enlivenReport(document);
openRulesWhilePrinting();
