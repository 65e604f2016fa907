// The details of the chosen object: its attributes, roles, interfaces, links, files and findings.

import { button, create, grouped, growingList, hint, listOf, row } from "./dom.js";
import { showPreview, thumbnailOf } from "./preview.js";
import { save } from "./saving.js";

const MOST_THUMBNAILS = 6;

/**
 * What the plant knows of an object besides its details.
 * @typedef {object} Surroundings
 * @property {(row: number) => void} goTo
 * @property {(() => void) | null} showAlone Shows only this object in the 3D view.
 * @property {string[]} notDrawn
 * @property {Finding[]} findings
 * @property {(finding: Finding) => Node} renderFinding
 */

/** @param {Opened} opened @param {Details & {name: string, kind: string, id: string, place: string, hasFiles: boolean}} object @param {Surroundings} around */
export function detailsOf(opened, object, { goTo, showAlone, notDrawn, findings, renderFinding }) {
  const { source, checked } = opened;
  /** @param {Mention} mention */
  const linked = ({ text, row }) => (row === null ? text : button(text, () => goTo(row), { class: "link" }));
  const facts = [
    object.class && fact("Class", linked(object.class)),
    object.master && fact("Mirror of", linked(object.master)),
    ...object.unknownClasses.map((path) => fact("Unknown", `${path}, which may have more attributes and files`)),
    object.id && fact("ID", object.id),
    fact("Document", object.document),
  ];
  const saveFiles = () => save(`${object.name}.zip`, { task: "extract", source, object: object.place });
  const saveSubset = () => save(`${object.name}.amlx`, { task: "subset", source, objects: [object.place] });

  let thumbnailsLeft = MOST_THUMBNAILS;

  /** @param {Details["files"][number]} file */
  function fileItem({ path, part, status, remark }) {
    const name = part ? button(path, () => showPreview(opened, part, path), { class: "link" }) : path;
    const picture = part && thumbnailsLeft > 0 && thumbnailOf(opened, part, path);
    thumbnailsLeft -= picture ? 1 : 0;
    return create("li", { class: status }, name, " ", create("span", { class: "remark" }, remark), picture);
  }

  /** @param {Details["interfaces"][number]} item */
  function interfaceItem(item) {
    const title = [item.name, " ", create("span", { class: "hint" }, item.class?.text)];
    if (item.attributes.length === 0) {
      return create("li", { class: "leaf" }, ...title);
    }
    return create("li", {}, create("details", {}, create("summary", {}, ...title), attributeTable(item.attributes)));
  }

  /** @param {Details["links"][number]} link */
  const linkItem = ({ name, sides }) => create("li", {}, name, ...sides.map((side) => create("div", { class: "side" }, linked(side))));

  return create(
    "div",
    {},
    hint(object.kind[0].toUpperCase() + object.kind.slice(1)),
    create("h2", {}, object.name || "(no name)"),
    object.path !== object.name && hint(object.path),
    object.description && create("p", { class: "description" }, object.description),
    row(
      checked.isArchive && object.hasFiles && button("Save its files", saveFiles),
      !checked.hasLostData && button("Save as a container", saveSubset, { title: "A container with this object, all below it, and nothing else" }),
      showAlone && button("Show it alone in 3D", showAlone),
    ),
    create("dl", {}, ...facts),
    section("Findings", findings, (items) => growingList(create("ol"), items, renderFinding)),
    section("Not drawn", notDrawn, listOf),
    section("Files", object.files, (items) => growingList(create("ul"), items, fileItem)),
    section("Attributes", object.attributes, attributeTable),
    section("Roles", object.roles, (items) => growingList(create("ul"), items, (role) => create("li", {}, linked({ ...role, text: role.text.split("/").at(-1) ?? "" })))),
    section("Interfaces", object.interfaces, (items) => growingList(create("ul"), items, interfaceItem)),
    section("Links", object.links, (items) => growingList(create("ul"), items, linkItem)),
  );
}

/** @param {string} term @param {string | Node} value */
const fact = (term, value) => create("div", {}, create("dt", {}, term), create("dd", {}, value));

/** @template Item @param {string} title @param {Item[]} items @param {(items: Item[]) => Node} render */
function section(title, items, render) {
  return items.length > 0 && create("section", {}, create("h3", {}, title, create("span", { class: "hint" }, grouped(items.length))), render(items));
}

/** @param {Attribute[]} attributes */
function attributeTable(attributes) {
  /** @param {Attribute} attribute */
  function line({ name, depth, value, unit, isDefault, from, description }) {
    const heading = create("th", { scope: "row", title: description ?? "" }, name);
    heading.style.paddingLeft = `${Math.min(depth, 8) * 12}px`;
    const origin = [isDefault && "default", from && `from ${from}`].filter(Boolean).join(", ");
    const shown = value === null ? "" : [value, unit].filter(Boolean).join(" ");
    return create("tr", {}, heading, create("td", {}, shown, shown && origin && create("span", { class: "hint" }, ` (${origin})`)));
  }
  const body = create("tbody");
  return growingList(body, attributes, line, create("table", { class: "attributes" }, body));
}
