// The table of files, from which a part can be looked at or saved.

import { button, create, row } from "./dom.js";
import { stemOf } from "./files.js";
import { showPreview } from "./preview.js";
import { save } from "./saving.js";

/** @param {Opened} opened @param {HTMLElement} section The table of parts from the HTML report. */
export function partsTab(opened, section) {
  const { source, checked } = opened;
  section.querySelector("h2")?.remove();
  if (checked.isArchive) {
    section.querySelector("thead tr")?.append(create("td"));
  }
  for (const line of section.querySelectorAll("tr[data-part]")) {
    const name = line.getAttribute("data-part") ?? "";
    const path = line.firstElementChild?.textContent ?? "";
    line.firstElementChild?.replaceChildren(button(path, () => showPreview(opened, name, path), { class: "link" }));
    if (checked.isArchive) {
      const saving = () => save(path.split("/").at(-1) ?? path, { task: "part", source, name });
      line.append(create("td", { class: "save", "data-value": "" }, button("Save", saving, { "aria-label": `Save ${path}` })));
    }
  }
  /** @param {string} suffix @param {string} [role] */
  const extract = (suffix, role) => () => save(`${stemOf(source)}-${suffix}.zip`, { task: "extract", source, role });
  const offersFiles = checked.isArchive && !checked.hasLostData;
  const actions = row(
    button("Save all files", extract("files")),
    checked.meshes > 0 && button("Save the meshes", extract("meshes", "collada")),
    checked.logic > 0 && button("Save the logic", extract("logic", "plcopen")),
  );
  const content = create("div", { class: "sheet" }, offersFiles && actions, section);
  enlivenReport(content);
  return content;
}
