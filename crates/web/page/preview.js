// Shows a picture or a text from a container. A picture is painted on a canvas, and a text is set as text,
// so nothing in an SVG or HTML file can run, and there is no address at which it could be opened.

import { button, create, grouped, hint, row } from "./dom.js";
import { messageOf } from "./engine.js";
import { save } from "./saving.js";

const MOST_PICTURE_BYTES = 2 ** 25;
const MOST_TEXT_BYTES = 2 ** 18;
const LONGEST_SIDE = 2400;
const PICTURE_NAME = /\.(png|jpe?g|gif|bmp|webp|ico|avif|svg)$/i;

/** @param {Opened} opened @param {string} name The name of the part. @param {string} path */
export async function showPreview({ source, checked, engine }, name, path) {
  const content = create("div", { class: "preview", tabindex: "0", role: "group", "aria-label": "Content" }, hint("Reading…"));
  function savePart() {
    dialog.close();
    save(path.split("/").at(-1) ?? path, { task: "part", source, name });
  }
  const actions = row(checked.isArchive && button("Save", savePart), button("Close", () => dialog.close(), { autofocus: "" }));
  const dialog = create("dialog", { id: "preview", "aria-label": path }, create("div", { class: "title" }, create("h2", {}, path), actions), content);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  try {
    const isPicture = PICTURE_NAME.test(path);
    const { output, size } = await engine.ask({ task: "preview", name, mostBytes: isPicture ? MOST_PICTURE_BYTES : MOST_TEXT_BYTES });
    const picture = isPicture && output.size === size ? await painted(output, path) : null;
    content.replaceChildren(...(picture ? [picture] : await asText(output.slice(0, MOST_TEXT_BYTES), size)));
  } catch (error) {
    content.replaceChildren(hint(`This file cannot be read: ${messageOf(error)}.`));
  }
}

/** Returns an element that gets a small copy of a picture, or null for any other file. @param {Opened} opened @param {string} name @param {string} path */
export function thumbnailOf({ engine }, name, path) {
  if (!PICTURE_NAME.test(path)) {
    return null;
  }
  const holder = create("div", { class: "thumbnail" });
  engine.ask({ task: "preview", name, mostBytes: MOST_PICTURE_BYTES }).then(
    async ({ output }) => holder.append((await painted(output, path))?.firstElementChild ?? ""),
    // The name of the file leads to a preview, which tells the cause.
    () => holder.remove(),
  );
  return holder;
}

/** Returns null if the browser cannot draw the file. @param {Blob} bytes @param {string} path */
async function painted(bytes, path) {
  const isVector = /\.svg$/i.test(path);
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([bytes], { type: isVector ? "image/svg+xml" : "image/png" }));
  await new Promise((loaded) => (reader.onloadend = loaded));
  const image = Object.assign(new Image(), { src: String(reader.result) });
  try {
    await image.decode();
  } catch {
    return null;
  }
  const width = image.naturalWidth || 300;
  const height = image.naturalHeight || 300;
  const scale = Math.min(LONGEST_SIDE / Math.max(width, height), isVector ? 800 / Math.max(width, height) : 1);
  const canvas = create("canvas", { role: "img", "aria-label": path });
  canvas.width = Math.ceil(width * scale);
  canvas.height = Math.ceil(height * scale);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return create("figure", {}, canvas, !isVector && create("figcaption", { class: "hint" }, `${width} × ${height} pixels`));
}

/** @param {Blob} start @param {number} size The size of the whole file. */
async function asText(start, size) {
  const text = decoded(new Uint8Array(await start.arrayBuffer()));
  if (text.includes("\0") || text.startsWith("%PDF")) {
    return [hint("The page shows only pictures and text. Save this file, and open it with its own program.")];
  }
  const remark = size > start.size ? `These are the first ${grouped(start.size)} of ${grouped(size)} bytes.` : size === 0 ? "The file is empty." : "";
  return [hint(remark), create("pre", {}, text)];
}

/** Decodes by the byte order mark, or else as UTF-8, or else by the XML declaration. @param {Uint8Array} bytes */
function decoded(bytes) {
  const mark = { "255,254": "utf-16le", "254,255": "utf-16be", "60,0": "utf-16le", "0,60": "utf-16be" }[bytes.subarray(0, 2).join()];
  const western = new TextDecoder("windows-1252");
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(western.decode(bytes.subarray(0, 200)))?.[1];
  for (const encoding of mark ? [mark] : ["utf-8", declared]) {
    try {
      // As a stream, since the bytes may end within a character.
      return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
    } catch {
      continue;
    }
  }
  return western.decode(bytes);
}
