// Makes a file, and puts it into the downloads of the browser.

import { download } from "./files.js";
import { tellOutcome } from "./messages.js";
import { work } from "./queue.js";

/** @param {string} name @param {Extract<Task, {task: "part" | "extract" | "pack" | "subset" | "merge"}>} task */
export async function save(name, task) {
  const saved = await work(`Making ${name}`, `${name} could not be made`, task, { makesFile: true });
  if (saved) {
    download(saved.output, name);
    tellOutcome(`${name} is in your downloads.${saved.verdict ? ` It is ${saved.verdict}.` : ""}`, saved);
  }
}

/** @param {string} html @param {string} name */
export const saveReport = (html, name) => download(new Blob([html]), name);
