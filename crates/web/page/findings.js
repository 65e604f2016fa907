// The findings, with buttons for their advice and links to their objects.

import { choose } from "./choosing.js";
import { button, checkbox, counted, create, grouped, growingList, hint, listOf, prose, row } from "./dom.js";
import { view } from "./viewer.js";

/** @typedef {import("./correcting.js").Corrector | null} Corrector */

/** A list of so few findings starts with all of them in view. */
const FEW_FINDINGS = 10;
const PROFILES = [
  ["conformance", "Also check the model"],
  ["geometry", "Also check the meshes"],
];

/** @param {string} text */
const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Opened} opened @param {Corrector} corrector @param {(index: number) => Node} linksToObjectsOf */
export function findingsTab(opened, corrector, linksToObjectsOf) {
  const { findings, gaps } = opened.checked;
  /** @type {Map<string, number[]>} */
  const groups = new Map();
  findings.forEach(({ severity, rule }, index) => {
    const group = groups.get(`${severity} ${rule}`) ?? [];
    group.push(index);
    groups.set(`${severity} ${rule}`, group);
  });

  /** @param {number[]} indexes */
  function groupOf(indexes) {
    const { severity, rule, what, why } = findings[indexes[0]];
    const title = [create("span", { class: "badge" }, severity), create("span", { class: "what" }, ...prose(what)), create("span", { class: "count" }, grouped(indexes.length))];
    const group = create(
      "details",
      { class: `rule ${severity}` },
      create("summary", {}, ...title),
      create("p", { class: "why" }, ...prose(why), create("span", { class: "hint" }, " Rule ", create("code", {}, rule), ".")),
      growingList(create("ol"), indexes, (index) => findingItem(findings[index], corrector, linksToObjectsOf(index))),
    );
    group.open = severity === "error" || findings.length <= FEW_FINDINGS;
    return group;
  }

  return create(
    "div",
    { class: "sheet", id: "findings" },
    corrector && gaps.length > 0 && missingZone(gaps, corrector),
    corrector && profileSwitches(opened),
    ...[...groups.values()].map(groupOf),
    findings.length === 0 && hint("There are no findings."),
  );
}

/** @param {Finding} finding @param {Corrector} corrector @param {Node | null} links */
export function findingItem({ severity, message, place, objects, excerpt, fix, gap, suggestion }, corrector, links) {
  const actions = corrector && gap && [
    suggestion && button("Use this file", () => corrector.relink(gap, suggestion.part), { class: "primary", "aria-label": `Use this file: ${suggestion.path}` }),
    button("Choose the file", () => corrector.chooseFile(gap), { "aria-label": `Choose the file for ${gap.shown}` }),
  ];
  return create(
    "li",
    { class: `finding ${severity}` },
    create("p", {}, ...prose(capitalized(message))),
    place && create("p", { class: "place" }, place),
    links && objects && create("p", { class: "objects" }, capitalized(objects), " ", links),
    excerpt && create("pre", {}, excerpt[0], create("mark", {}, excerpt[1]), excerpt[2]),
    create("p", { class: "fix" }, create("b", {}, "Fix: "), ...prose(fix)),
    actions && row(...actions),
  );
}

/** @param {Gap[]} gaps @param {NonNullable<Corrector>} corrector */
function missingZone(gaps, corrector) {
  const take = (/** @type {Source[]} */ sources) => corrector.takeFiles(sources);
  return create(
    "div",
    { id: "missing", class: "zone" },
    create("p", {}, create("b", {}, `It lacks ${counted(gaps.length, "file")}.`), " Drop files or a folder here, and you get a corrected copy."),
    create("div", { class: "short-list", tabindex: "0", role: "group", "aria-label": "The files that it lacks" }, listOf(gaps.map((gap) => `\`${gap.shown}\``))),
    row(button("Choose missing files", () => choose("files", take)), button("Search a folder", () => choose("folder", take))),
  );
}

/** @param {Opened} opened */
function profileSwitches({ source, viewing }) {
  const current = viewing.profiles ?? [];
  const switches = PROFILES.map(([profile, label]) => {
    const made = checkbox(label, current.includes(profile), async (isOn) => {
      const profiles = isOn ? [...current, profile] : current.filter((other) => other !== profile);
      await view(source, { ...viewing, profiles, tab: "findings" });
      // If the check has failed, this switch is still shown, and must not claim that it ran.
      /** @type {HTMLInputElement} */ (made.control).checked = current.includes(profile);
    });
    return made;
  });
  return row(...switches);
}
