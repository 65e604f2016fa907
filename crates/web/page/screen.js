// The frame of every result: its name and verdict, which are always in view, and its tabs.

import { button, create, element, row } from "./dom.js";
import { clearMessages } from "./messages.js";
import { cancelViewing } from "./queue.js";

/** @typedef {{id: string, label: string, content: HTMLElement}} Tab */

/** What has to be done when the result goes away. @type {(() => void)[]} */
let cleanUps = [];

/** @param {() => void} cleanUp */
export function onLeaving(cleanUp) {
  cleanUps.push(cleanUp);
}

/** Whether what is shown would be lost with it. */
let isUnsaved = false;

/** @param {boolean} value */
export function setUnsaved(value) {
  isUnsaved = value;
}

/** Asks the user, if the next step would lose a corrected copy. */
export const mayLeave = () => !isUnsaved || confirm("The corrected copy is not saved. Discard it?");

addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());

/** Removes the result, so that nobody takes it for that of the next file. */
export function clearScreen() {
  cancelViewing();
  cleanUps.forEach((cleanUp) => cleanUp());
  cleanUps = [];
  isUnsaved = false;
  clearMessages();
  element("result").replaceChildren();
  document.title = "amlx";
  document.body.classList.remove("has-result");
}

/**
 * Shows a result, and returns the function that turns to one of its tabs.
 * @param {{title: string, verdict: HTMLElement, actions: import("./dom.js").Child[], banner?: import("./dom.js").Child, tabs: Tab[], firstTab?: string}} result
 */
export function showScreen({ title, verdict, actions, banner, tabs, firstTab = tabs[0].id }) {
  const heading = create("h1", { tabindex: "-1" }, title);
  const summary = create("div", { id: "summary" }, heading, verdict, create("div", { id: "buttons" }, row(...actions)));
  const buttons = tabs.map(({ id, label }) => button(label, () => turnTo(id), { role: "tab", id: `tab-${id}`, "aria-controls": `panel-${id}` }));
  const panels = tabs.map(({ id, label, content }) => {
    const role = tabs.length > 1 ? "tabpanel" : "region";
    return create("div", { role, id: `panel-${id}`, class: "panel", "aria-label": label, tabindex: "0" }, content);
  });

  /** @param {string} id */
  function turnTo(id) {
    tabs.forEach((tab, index) => {
      buttons[index].setAttribute("aria-selected", String(tab.id === id));
      buttons[index].tabIndex = tab.id === id ? 0 : -1;
      panels[index].hidden = tab.id !== id;
    });
  }

  const tabList = create("div", { role: "tablist", "aria-label": "Views" }, ...buttons);
  tabList.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) {
      const next = buttons.at((buttons.findIndex((tab) => tab === event.target) + step) % buttons.length);
      next?.focus();
      next?.click();
    }
  });
  turnTo(tabs.some((tab) => tab.id === firstTab) ? firstTab : tabs[0].id);
  element("result").replaceChildren(summary, banner || "", tabs.length > 1 ? tabList : "", ...panels);
  document.title = `${title} · amlx`;
  document.body.classList.add("has-result");
  heading.focus();
  return turnTo;
}
